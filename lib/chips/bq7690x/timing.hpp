#pragma once

#include <cstdint>

#include "chips/part.hpp"

namespace cellkeeper::bq7690x {

/// The code for CBDLY: the shortest delay that is no shorter than the configured one.
std::uint32_t balance_delay_code(const ChipSetup& setup);

LoopTiming loop_timing(const ChipSetup& setup);

}  // namespace cellkeeper::bq7690x
