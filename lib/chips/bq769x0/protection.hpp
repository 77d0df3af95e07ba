#pragma once

#include <vector>

#include "chips/bq769x0/conversions.hpp"
#include "chips/common/data_memory.hpp"

namespace cellkeeper::bq769x0 {

/// The protection table as registers. Throws SetupError.
std::vector<Setting> protection_settings(const ChipSetup& setup, const Calibration& calibration);

/// What the registers that read_trips() needs hold after a boot.
std::vector<Setting> factory_trip_settings();

/// All four of the chip's trips are always in force.
Trips read_trips(const FieldReader& read, const ChipSetup& setup, const Calibration& calibration);

FieldReader reader_of(RegisterLink& link);

}  // namespace cellkeeper::bq769x0
