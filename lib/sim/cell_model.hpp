#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "core/chemistry.hpp"

namespace cellkeeper::sim {

/// The voltage of a cell at rest, which depends on the way that it came.
struct CurvePoint {
    double state_of_charge = 0;
    double discharged_v = 0;
    double charged_v = 0;
};

/// A resistor and a capacitor in parallel.
struct Relaxation {
    double resistance_ohm_ah = 0;
    double time_constant_s = 1;
};

/// A make of cell. Resistances are at 25 °C and, being about inversely proportional to capacity,
/// are given for 1 Ah.
struct CellModel {
    static constexpr std::size_t relaxation_count = 3;

    /// Rising. It is continued beyond both ends, so that a cell can be overcharged.
    std::vector<CurvePoint> curve;
    /// The share of the capacity that takes a cell 63 % of the way to the other branch.
    double hysteresis_span = 0.01;
    double resistance_ohm_ah = 0;
    std::array<Relaxation, relaxation_count> relaxations{};
    double resistance_fall_per_k = 0;  ///< of every resistance, as a share
    double heating_k_ah_per_w = 0;     ///< the lasting rise above the room

    /// `branch` runs from -1, discharged, to 1, charged. The search begins at `segment` and leaves
    /// its result there.
    [[nodiscard]] double rest_voltage_v(double state_of_charge, double branch,
                                        std::size_t& segment) const {
        while (segment > 0 && state_of_charge < curve[segment].state_of_charge) {
            --segment;
        }
        while (segment + 2 < curve.size() &&
               state_of_charge >= curve[segment + 1].state_of_charge) {
            ++segment;
        }
        const CurvePoint& low = curve[segment];
        const CurvePoint& high = curve[segment + 1];
        const double low_v = voltage_on(low, branch);
        return low_v + (state_of_charge - low.state_of_charge) /
                           (high.state_of_charge - low.state_of_charge) *
                           (voltage_on(high, branch) - low_v);
    }

    [[nodiscard]] double rest_voltage_v(double state_of_charge, double branch) const;
    /// Midway between the branches.
    [[nodiscard]] double state_of_charge_at(double rest_voltage_v) const;
    /// Once every relaxation has run its course.
    [[nodiscard]] double lasting_resistance_ohm_ah() const;

private:
    static double voltage_on(const CurvePoint& point, double branch) {
        return point.discharged_v + (point.charged_v - point.discharged_v) * (branch + 1) / 2;
    }
};

/// A typical curve behind a fixed resistance, and nothing more.
CellModel ideal_cell(Chemistry chemistry);

/// Fitted to a measured cell, except for LTO. NMC has the NCA cell's curve, because the one NMC
/// curve that we have is the estimator's.
CellModel realistic_cell(Chemistry chemistry);

}  // namespace cellkeeper::sim
