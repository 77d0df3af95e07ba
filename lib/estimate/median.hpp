#pragma once

#include <algorithm>
#include <numeric>
#include <span>

namespace cellkeeper {

/// Reorders the values, of which there must be some.
inline double median_of(std::span<double> values) {
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::ranges::nth_element(values, middle);
    return values.size() % 2 == 1
               ? *middle
               : std::midpoint(*middle, *std::max_element(values.begin(), middle));
}

}  // namespace cellkeeper
