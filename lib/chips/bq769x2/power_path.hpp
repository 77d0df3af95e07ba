#pragma once

#include <vector>

#include "chips/common/data_memory.hpp"
#include "chips/setup.hpp"

// How the chip drives the FETs and feeds the board. Throws SetupError for what it cannot do.
namespace cellkeeper::bq769x2 {

std::vector<Setting> fet_settings(const ChipSetup& setup, const Protection& protection);

std::vector<Setting> regulator_settings(const ChipSetup& setup);

/// TI forbids changing the voltage of a regulator that is on. Throws DeviceError if a setting
/// would.
void require_steady_regulators(Subcommands& chip, std::span<const Setting> differing);

}  // namespace cellkeeper::bq769x2
