#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

namespace cellkeeper {

/// Whether a stored list has this length, and only values in this range.
inline bool holds(std::span<const double> values, std::size_t count, double least, double most) {
    return values.size() == count && std::ranges::all_of(values, [&](double value) {
               return value >= least && value <= most;
           });
}

}  // namespace cellkeeper
