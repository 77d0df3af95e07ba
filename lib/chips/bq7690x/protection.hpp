#pragma once

#include <vector>

#include "chips/common/data_memory.hpp"
#include "chips/setup.hpp"

// The trips, on their way into data memory and out of it.
namespace cellkeeper::bq7690x {

/// Throws SetupError for what the chip cannot hold.
std::vector<Setting> trip_settings(const ChipSetup& setup);

/// What the fields that read_trips() needs hold in a new chip.
std::vector<Setting> factory_trip_settings();

Trips read_trips(const FieldReader& read, const ChipSetup& setup);

}  // namespace cellkeeper::bq7690x
