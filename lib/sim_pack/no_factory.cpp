#include <fmt/core.h>

#include "sim_pack/factory.hpp"
#include "text/config_error.hpp"

namespace cellkeeper {

void require_simulator_for(const PackConfig& pack) {
    if (pack.hardware.simulated()) {
        throw ConfigError(fmt::format(
            R"(pack {} has device = "sim", but this cellkeeperd was built without the simulator; )"
            "name a real device, or build with -Dsimulator=true",
            pack.name));
    }
}

std::unique_ptr<Simulator> make_simulator(const PackConfig& pack, Clock& /*clock*/) {
    require_simulator_for(pack);
    return nullptr;
}

}  // namespace cellkeeper
