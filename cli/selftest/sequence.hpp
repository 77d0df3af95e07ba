#pragma once

#include <string>

#include "cli/selftest/check.hpp"
#include "cli/selftest/owner.hpp"
#include "config/config.hpp"
#include "core/clock.hpp"
#include "transport/chip_bus.hpp"

namespace cellkeeper::cli::selftest {

struct PackReport {
    std::string name;
    Checks checks;
    std::string trace;
};

/// Runs every check that can be run. However it ends, it moves no FET and stops the bleeders.
PackReport test_pack(const PackConfig& pack, ChipBus bus, Clock& clock, Owner& owner);

}  // namespace cellkeeper::cli::selftest
