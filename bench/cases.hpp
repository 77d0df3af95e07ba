#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "trial.hpp"

namespace cellkeeper::bench {

std::vector<std::string> case_names();

/// A plain pack with one departure. No case needs measured data, and none may change to suit a
/// strategy. The seed draws the cells, the sensors and the weather. Throws std::out_of_range.
Trial case_trial(std::string_view name, std::uint32_t seed);

}  // namespace cellkeeper::bench
