#pragma once

#include "chips/part.hpp"

namespace cellkeeper::bq769x2 {

LoopTiming loop_timing(const ChipSetup& setup);

}  // namespace cellkeeper::bq769x2
