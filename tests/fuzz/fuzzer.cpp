// libFuzzer's entry points, for scripts/fuzz. FUZZ_TARGET names the target; without it, the
// program writes each target's seeds into a folder of its name.

#include <algorithm>
#include <cstdlib>
#include <fstream>

#include <fmt/core.h>

#include "target.hpp"

namespace cellkeeper::fuzz {
namespace {

void write_seeds() {
    for (const Target& target : all_targets()) {
        std::filesystem::create_directories(target.name);
        for (std::size_t seed = 0; seed < target.seeds.size(); ++seed) {
            std::ofstream(fmt::format("{}/seed{}", target.name, seed)) << target.seeds[seed];
        }
    }
}

const Target& chosen_target() {
    const char* const name = ::secure_getenv("FUZZ_TARGET");
    if (name == nullptr) {
        write_seeds();
        std::_Exit(EXIT_SUCCESS);
    }
    const auto found = std::ranges::find(all_targets(), name, &Target::name);
    require(found != all_targets().end(), "FUZZ_TARGET names a target");
    return *found;
}

}  // namespace
}  // namespace cellkeeper::fuzz

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
    static const auto& target = cellkeeper::fuzz::chosen_target();
    target.run({data, size});
    return 0;
}
