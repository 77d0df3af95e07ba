#pragma once

#include <cmath>
#include <limits>

// A quantity is a double whose name ends in its unit: _v, _a, _ohm, _w, _ah, _s, _c (degrees
// Celsius) or _k (a temperature difference). Current is positive when charging.

namespace cellkeeper {

/// Stands for any value that is unknown or stale (S7). Every comparison with it is false.
inline constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

inline constexpr double zero_celsius_k = 273.15;

inline bool is_known(double value) {
    return !std::isnan(value);
}

}  // namespace cellkeeper
