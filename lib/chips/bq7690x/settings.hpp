#pragma once

#include <vector>

#include "chips/common/data_memory.hpp"
#include "chips/setup.hpp"

// What a setup means in data memory. Throws SetupError for what the chip cannot hold.
namespace cellkeeper::bq7690x {

/// Measurement and balancing, and the protection table if there is one.
std::vector<Setting> wanted_settings(const ChipSetup& setup);

}  // namespace cellkeeper::bq7690x
