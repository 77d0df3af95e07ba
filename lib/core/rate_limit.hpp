#pragma once

#include <algorithm>

#include "core/clock.hpp"

namespace cellkeeper {

/// Allows a burst at once, and then one per interval.
class RateLimit {
public:
    RateLimit(int burst, Duration interval) : burst_(burst), interval_(interval) {}

    /// Counts one and returns zero if it is allowed now; otherwise, how long to wait.
    [[nodiscard]] Duration take(Instant now) {
        const Instant paid_until = std::max(paid_until_, now) + interval_;
        if (const Duration wait = paid_until - now - burst_ * interval_; wait > 0s) {
            return wait;
        }
        paid_until_ = paid_until;
        return Duration::zero();
    }

private:
    int burst_;
    Duration interval_;
    Instant paid_until_ = Instant::min();
};

}  // namespace cellkeeper
