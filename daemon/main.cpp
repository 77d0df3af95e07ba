#include <fmt/core.h>
#include <malloc.h>
#include <sysexits.h>

#include "config/bank_table.hpp"
#include "config/load.hpp"
#include "daemon/linux/linux_platform.hpp"
#include "daemon/options.hpp"
#include "daemon/packs/safe_stop.hpp"
#include "daemon/service.hpp"
#include "service/exit_status.hpp"
#include "service/journal.hpp"

namespace cellkeeper {
namespace {

int check_config(const Options& options) {
    const Config config = load_config(options.paths.config_file);
    for (const PackConfig& pack : config.packs) {
        LinuxPlatform().require_support(pack);
    }
    for (const PackConfig& pack : config.packs) {
        const Hardware& hardware = pack.hardware;
        fmt::print("{}: OK: {} {} cells on a {} at {}{}\n", pack.name, hardware.setup.cell_count(),
                   traits_of(hardware.chemistry).name, hardware.part->traits().name,
                   hardware.device, pack.bank.empty() ? "" : ", in bank " + pack.bank);
    }
    if (const auto warning = missing_bank_warning(config.packs)) {
        journal::warning("warning: " + *warning);
    }
    return EX_OK;
}

int run(const Options& options) {
    if (options.check_config) {
        return check_config(options);
    }
    if (options.safe_stop) {
        LinuxPlatform platform;
        return safe_stop(options.paths, platform);
    }
    return Service(options).run();
}

}  // namespace
}  // namespace cellkeeper

int main(int argc, char** argv) {
    using namespace cellkeeper;
    // NOLINTNEXTLINE(concurrency-mt-unsafe): there is no other thread yet
    ::mallopt(M_ARENA_MAX, 1);  // the threads hardly ever allocate at once
    return exit_status_of([&] {
        const auto options = parse_options(argc, argv);
        return options ? run(*options) : options.error();
    });
}
