#pragma once

#include <vector>

#include "chips/bq769x0/conversions.hpp"
#include "chips/common/data_memory.hpp"

namespace cellkeeper::bq769x0 {

/// The protection table as registers. Throws SetupError.
std::vector<Setting> protection_settings(const ChipSetup& setup, const Calibration& calibration);

/// The voltages at which the chip trips, given its two registers.
double overvoltage_v(std::uint8_t ov_trip, const Calibration& calibration);
double undervoltage_v(std::uint8_t uv_trip, const Calibration& calibration);

}  // namespace cellkeeper::bq769x0
