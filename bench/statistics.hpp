#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <vector>

#include <fmt/core.h>

#include "core/units.hpp"

namespace cellkeeper::bench {

// There must be at least one value, and none unknown.

inline double mean_of(const std::vector<double>& values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

inline double median_of(std::vector<double> values) {
    std::ranges::sort(values);
    return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

/// For a table. Only the days until a fault is named can be infinite.
inline std::string shown(double value) {
    if (std::isinf(value)) {
        return "never";
    }
    return is_known(value) ? fmt::format("{:.2f}", value) : "-";
}

}  // namespace cellkeeper::bench
