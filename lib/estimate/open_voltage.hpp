#pragma once

#include "estimate/charge_count.hpp"
#include "estimate/ocv_curve.hpp"

namespace cellkeeper {

/// A cell's voltage less its overpotential, and how far that can be trusted.
struct OpenVoltage {
    /// Where the charge must lie, give or take two standard deviations of voltage.
    struct Range {
        double low = 0;
        double high = 0;
    };

    double voltage_v = 0;
    double error_v = 0;          ///< one standard deviation
    double may_read_high_v = 0;  ///< on top of two such deviations
    double branch = 0;           ///< of the hysteresis: -1 after discharging, 1 after charging
    double strain = 0;       ///< the recent rate, under which the electrodes' surface runs ahead
    double surface_lag = 0;  ///< in the cold: how much emptier the cell reads than it is

    /// What voltage_v would be at that charge.
    [[nodiscard]] double expected_v(const OcvCurve& curve, double state_of_charge) const;
    /// By how much charge a real cell's features may lie off the curve's.
    [[nodiscard]] double shift(double state_of_charge) const;
    [[nodiscard]] double lag_at(double state_of_charge) const;
    [[nodiscard]] Range range(const OcvCurve& curve) const;
    [[nodiscard]] ChargeSighting sighting(const Range& range) const;
};

}  // namespace cellkeeper
