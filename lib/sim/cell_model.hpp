#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "core/chemistry.hpp"

namespace cellkeeper::sim {

/// The voltage of a cell at rest, which depends on the way that it came.
struct CurvePoint {
    double state_of_charge = 0;
    double discharged_v = 0;
    double charged_v = 0;

    /// `branch` runs from -1, discharged, to 1, charged.
    [[nodiscard]] double voltage_v(double branch) const {
        return discharged_v + (charged_v - discharged_v) * (branch + 1) / 2;
    }
};

/// Rising. It is continued beyond both ends, so that a cell can be overcharged.
using Curve = std::vector<CurvePoint>;

/// The search begins at `segment` and leaves its result there.
inline double voltage_on(const Curve& curve, double state_of_charge, double branch,
                         std::size_t& segment) {
    while (segment > 0 && state_of_charge < curve[segment].state_of_charge) {
        --segment;
    }
    while (segment + 2 < curve.size() && state_of_charge >= curve[segment + 1].state_of_charge) {
        ++segment;
    }
    const CurvePoint& low = curve[segment];
    const CurvePoint& high = curve[segment + 1];
    const double low_v = low.voltage_v(branch);
    return low_v + (state_of_charge - low.state_of_charge) /
                       (high.state_of_charge - low.state_of_charge) *
                       (high.voltage_v(branch) - low_v);
}

/// A resistor and a capacitor in parallel.
struct Relaxation {
    double resistance_ohm_ah = 0;
    double time_constant_s = 1;
};

/// Under a steady current, the particles' surface is as full as their bulk will be in `lead_s`.
struct DiffusionMode {
    double lead_s = 0;
    double time_constant_s = 1;
};

/// What makes a cell more than a linear circuit. Values are at 25 °C.
struct Kinetics {
    static constexpr std::size_t mode_count = 2;

    std::array<DiffusionMode, mode_count> diffusion{};
    double diffusion_slowing_per_k = 0;  ///< of cooling, as a share of leads and time constants
    double lead_growth_per_k2 = 0;       ///< the leads grow further, with the square of the cooling
    double transfer_ohm_ah = 0;          ///< of the charge transfer, to a small current
    double transfer_fall_per_k = 0;      ///< as a share
    double transfer_doubling_soc = 0;    ///< it rises towards empty, and has doubled here
    double hysteresis_v_per_k2 = 0;      ///< each branch moves out with the square of the cooling
};

/// A make of cell. Resistances are at 25 °C and, being about inversely proportional to capacity,
/// are given for 1 Ah.
struct CellModel {
    static constexpr std::size_t relaxation_count = 3;

    Curve curve;
    /// The share of the capacity that takes a cell 63 % of the way to the other branch.
    double hysteresis_span = 0.01;
    double resistance_ohm_ah = 0;
    std::array<Relaxation, relaxation_count> relaxations{};
    double resistance_fall_per_k = 0;  ///< of every resistance, as a share
    double heating_k_ah_per_w = 0;     ///< the lasting rise above the room
    std::optional<Kinetics> kinetics;

    /// `branch` runs from -1, discharged, to 1, charged.
    [[nodiscard]] double rest_voltage_v(double state_of_charge, double branch) const;
    /// Midway between the branches.
    [[nodiscard]] double state_of_charge_at(double rest_voltage_v) const;
    /// Once every relaxation has run its course.
    [[nodiscard]] double lasting_resistance_ohm_ah() const;
};

/// A typical curve behind a fixed resistance, and nothing more.
CellModel ideal_cell(Chemistry chemistry);

/// Fitted to a measured cell, except for LTO. NMC has the NCA cell's curve, because the one NMC
/// curve that we have is the estimator's.
CellModel realistic_cell(Chemistry chemistry);

/// The 280 Ah LFP cell, the A123 26650 (also LFP) and the Panasonic 18650PF.
enum class Make { prismatic, a123, nickel };

/// With kinetics.
CellModel detailed_cell(Make make);

}  // namespace cellkeeper::sim
