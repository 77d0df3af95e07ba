#pragma once

#include <array>
#include <optional>

#include "core/clock.hpp"
#include "core/units.hpp"

namespace cellkeeper {

/// Notices swapped sense leads on the shunt: the cells' voltage goes up when the current says
/// discharge, and down when it says charge.
class PolarityWatch {
public:
    struct Reading {
        Instant at;
        double cell_v = unknown;  ///< the cells' mean
        double current_a = unknown;
        double temperature_c = unknown;
    };

    explicit PolarityWatch(double capacity_ah) : capacity_ah_(capacity_ah) {}

    /// Takes only plausible readings.
    void observe(const Reading& reading);

    [[nodiscard]] bool looks_reversed() const { return looks_reversed_; }

private:
    /// A stretch in which the current has kept its direction and has not eased.
    struct Stretch {
        Reading start;
        std::optional<Instant> half_way_at;
        double strongest_a = 0;
    };

    void judge_step(const Reading& reading);
    void judge_trend(const Reading& reading);
    void weigh(int evidence);

    double capacity_ah_;
    std::array<Reading, 2> earlier_;  ///< the older one first
    double recent_charge_a_ = 0;      ///< the strongest, fading with time
    double recent_discharge_a_ = 0;
    std::optional<Stretch> stretch_;
    int evidence_ = 0;  ///< positive if it speaks for swapped leads
    bool looks_reversed_ = false;
};

}  // namespace cellkeeper
