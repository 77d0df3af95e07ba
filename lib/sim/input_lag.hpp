#pragma once

#include <cmath>

#include "core/clock.hpp"

namespace cellkeeper::sim {

/// How far an input's filter was from its final voltage when a switch last moved.
struct InputLag {
    double error_v = 0;
    Instant since;

    [[nodiscard]] double left_v(Instant now, Duration time_constant) const {
        const Duration age = now - since;
        if (age > 20 * time_constant) {
            return 0;
        }
        return error_v * std::exp(-to_seconds(age) / to_seconds(time_constant));
    }
};

}  // namespace cellkeeper::sim
