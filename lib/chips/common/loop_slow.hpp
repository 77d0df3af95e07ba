#pragma once

#include "core/clock.hpp"

namespace cellkeeper {

/// The CB_LOOP_SLOW, 0 to 3, with the highest duty that still gives every poll a new temperature
/// (S2). Each step doubles `temperature_period`.
constexpr unsigned slowest_loop_within(Duration temperature_period, Duration poll_interval) {
    unsigned loop_slow = 3;
    while (loop_slow > 0 && temperature_period * (1 << loop_slow) > poll_interval) {
        --loop_slow;
    }
    return loop_slow;
}

}  // namespace cellkeeper
