#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "chips/part.hpp"

namespace cellkeeper {

/// The three bits by which a BQ7690x or BQ769x2 sets a regulator's voltage. Throws SetupError.
inline std::uint32_t regulator_code(const char* key, double voltage_v) {
    constexpr std::uint32_t first_code = 3;
    constexpr std::array levels_v{1.8, 2.5, 3.0, 3.3, 5.0};
    const auto* level = std::ranges::find_if(
        levels_v, [&](double level_v) { return std::abs(level_v - voltage_v) < 0.001; });
    if (level == levels_v.end()) {
        throw SetupError(key, R"(this chip makes 1.8, 2.5, 3, 3.3 or 5 V; or write "off")");
    }
    return first_code + static_cast<std::uint32_t>(level - levels_v.begin());
}

}  // namespace cellkeeper
