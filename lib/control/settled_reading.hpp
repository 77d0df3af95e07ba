#pragma once

#include <optional>
#include <span>
#include <vector>

#include "control/scatter.hpp"
#include "core/clock.hpp"

namespace cellkeeper {

/// Keeps the latest cell voltages that may be compared: bleeding and load both distort them.
class SettledReading {
public:
    /// `lag` is the time from a stop until the chip's readings are surely taken after it.
    SettledReading(Duration poll_interval, Duration lag) : lag_(lag), scatter_(poll_interval) {}

    /// Call it at every poll at which a cell bleeds, the current is high or the sample is doubted.
    void disturb();

    /// Call it at every other poll. The voltages are taken once all has been quiet for long enough.
    /// While the readings scatter, only the leads that stand out from that are taken.
    void offer(std::span<const double> voltages_v, Duration settle_time, Instant now);

    /// Call it when the bleeders have just been turned off.
    void begin_quiet(Instant now);

    /// After a gap in the readings, what was known is worth nothing.
    void forget();

    /// Empty until there is a reading.
    [[nodiscard]] std::span<const double> voltages_v() const { return voltages_v_; }
    [[nodiscard]] bool younger_than(Duration age, Instant now) const {
        return !voltages_v_.empty() && now - taken_at_ < age;
    }

private:
    Duration lag_;
    Scatter scatter_;
    Instant undistorted_from_ = Instant::min();
    std::optional<Instant> quiet_since_;
    std::vector<double> previous_v_;
    std::vector<double> voltages_v_;
    Instant taken_at_;
};

}  // namespace cellkeeper
