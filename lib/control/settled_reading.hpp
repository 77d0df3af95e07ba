#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/clock.hpp"

namespace cellkeeper {

/// Keeps the latest cell voltages that may be compared: bleeding and load both distort them.
class SettledReading {
public:
    /// Call it at every poll at which a cell bleeds, the current is high or the sample is doubted.
    void disturb() { quiet_since_.reset(); }

    /// Call it at every other poll. The voltages are taken once all has been quiet for long enough.
    void offer(std::span<const double> voltages_v, Duration settle_time, Instant now);

    /// Call it when the bleeders have just been turned off.
    void begin_quiet(Instant now) { quiet_since_ = now; }

    /// After a gap in the readings, what was known is worth nothing.
    void forget() { *this = {}; }

    /// Empty until there is a reading.
    [[nodiscard]] std::span<const double> voltages_v() const { return voltages_v_; }
    [[nodiscard]] bool younger_than(Duration age, Instant now) const {
        return !voltages_v_.empty() && now - taken_at_ < age;
    }

private:
    std::optional<Instant> quiet_since_;
    std::vector<double> previous_v_;
    std::vector<double> voltages_v_;
    Instant taken_at_;
};

}  // namespace cellkeeper
