#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>

#include "core/chemistry.hpp"
#include "core/clock.hpp"
#include "core/estimate.hpp"
#include "estimate/learned.hpp"
#include "estimate/ocv_curve.hpp"

namespace cellkeeper {

/// One plausible sample.
struct Observation {
    Instant at;
    std::span<const double> cell_voltages_v;
    double current_a = 0;
    double temperature_c = unknown;
    std::span<const double> bled_ah;  ///< per cell, since the last observation; empty for none
    bool disturbed = false;           ///< a bleeder may have shifted the readings
    double mean_current_a = unknown;  ///< since the last observation, if it was read in between

    /// What has flowed beyond what `current_a` would explain.
    [[nodiscard]] double unseen_ah(Duration elapsed) const {
        return is_known(mean_current_a) ? (mean_current_a - current_a) * to_hours(elapsed) : 0;
    }
};

/// Works out a pack's and each cell's charge from what a monitor measures, and nothing else.
class Estimator {
public:
    /// Observations further apart than this leave a gap in which the current is unknown.
    static constexpr Duration longest_step = 5min;

    /// Without a curve it only counts energy.
    Estimator(Chemistry chemistry, const std::optional<OcvCurve>& curve, double capacity_ah,
              std::size_t cell_count);
    ~Estimator();

    void observe(const Observation& observation);
    [[nodiscard]] const Estimate& estimate() const { return estimate_; }

    /// It shows in the estimate after the next observation. Without a curve it does nothing.
    void correct(const Correction& correction);

    [[nodiscard]] Learned learned() const;

    /// Before the first observation. `gap` is the time since it was saved; absent if unknown.
    /// False, with nothing changed, if it does not fit this pack or holds impossible values.
    [[nodiscard]] bool restore(const Learned& learned, std::optional<Duration> gap);

private:
    class Charges;

    std::unique_ptr<Charges> charges_;
    double capacity_ah_;
    std::optional<Instant> last_observed_;
    Estimate estimate_;
};

}  // namespace cellkeeper
