#pragma once

#include <optional>

#include "core/clock.hpp"
#include "core/units.hpp"

namespace cellkeeper {

/// The mean current from one slow poll to the next, by the readings in between.
class MeanCurrent {
public:
    /// Each reading stands for the time since the one before.
    void add(double current_a, Instant now) {
        if (read_at_ && is_known(current_a)) {
            const double hours = to_hours(now - *read_at_);
            charge_ah_ += current_a * hours;
            hours_ += hours;
            read_at_ = now;
        }
    }

    /// Takes a poll's own reading, and starts over. Unknown if nothing was read since the last
    /// poll.
    double take_a(double current_a, Instant now) {
        double mean_a = unknown;
        if (hours_ > 0) {
            add(current_a, now);
            mean_a = charge_ah_ / hours_;
        }
        *this = {};
        read_at_ = now;
        return mean_a;
    }

private:
    std::optional<Instant> read_at_;
    double charge_ah_ = 0;
    double hours_ = 0;
};

}  // namespace cellkeeper
