#pragma once

#include <cmath>

#include "core/rest.hpp"

namespace cellkeeper {

enum class Flow {
    discharging,
    resting,
    charging,
    unmeasured,  ///< on a pack without a current sensor, where the voltages alone decide
};

/// What the pack's current amounts to, with hysteresis so that noise does not switch bleeders.
class Activity {
public:
    explicit Activity(double capacity_ah) : rest_current_a_(rest_current_a(capacity_ah)) {}

    void observe(double current_a, double max_current_a) {
        const double magnitude_a = std::abs(current_a);
        if (magnitude_a > rest_current_a_) {
            flow_ = current_a > 0 ? Flow::charging : Flow::discharging;
        } else if (magnitude_a < rest_current_a_ * 0.75 || reversed(current_a)) {
            flow_ = Flow::resting;
        }
        low_current_ = magnitude_a <= max_current_a * (low_current_ ? 1 : 0.9);
    }

    void note_no_sensor() { flow_ = Flow::unmeasured; }

    [[nodiscard]] Flow flow() const { return flow_; }

    /// Whether the drop across the cells' resistance is small enough to compare their voltages.
    [[nodiscard]] bool low_current() const { return low_current_; }

private:
    [[nodiscard]] bool reversed(double current_a) const {
        return (flow_ == Flow::charging) != (current_a > 0);
    }

    double rest_current_a_;
    Flow flow_ = Flow::resting;
    bool low_current_ = true;
};

}  // namespace cellkeeper
