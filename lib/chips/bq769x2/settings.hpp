#pragma once

#include <optional>
#include <vector>

#include "chips/common/data_memory.hpp"
#include "chips/monitor.hpp"
#include "chips/setup.hpp"

// What a setup means in data memory. Throws SetupError for what the chip cannot hold.
namespace cellkeeper::bq769x2 {

std::vector<Setting> wanted_settings(const ChipSetup& setup,
                                     const std::optional<AutonomousRule>& rule);

/// The chip's whole degrees at which no thermistor is past a limit yet.
long hot_limit_c(const ChipSetup& setup, double limit_c);
long cold_limit_c(const ChipSetup& setup, double limit_c);

}  // namespace cellkeeper::bq769x2
