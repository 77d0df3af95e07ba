#pragma once

#include <algorithm>

namespace cellkeeper {

/// Rest is whatever would take more than 500 hours to move the capacity.
constexpr double rest_current_a(double capacity_ah) {
    return std::max(0.02, capacity_ah / 500);
}

}  // namespace cellkeeper
