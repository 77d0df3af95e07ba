#pragma once

#include <vector>

#include "chips/common/data_memory.hpp"
#include "chips/setup.hpp"

// What a setup means in data memory. Both throw SetupError for what the chip cannot hold.
namespace cellkeeper::bq7690x {

/// Measurement and balancing, and the protection table if there is one.
std::vector<Setting> wanted_settings(const ChipSetup& setup);

std::vector<Setting> protection_settings(const ChipSetup& setup, const Protection& protection);

}  // namespace cellkeeper::bq7690x
