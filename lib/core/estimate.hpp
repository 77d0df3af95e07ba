#pragma once

#include <array>
#include <limits>
#include <vector>

#include "core/alarm.hpp"
#include "core/cell_set.hpp"
#include "core/units.hpp"

namespace cellkeeper {

/// A state of charge runs from 0 to 1, and an uncertainty is one standard deviation.
struct CellEstimate {
    double state_of_charge = unknown;
    double uncertainty = unknown;
    double capacity_ah = unknown;
    /// The share of its capacity that it loses in 30 days beyond what the median cell does.
    double self_discharge_per_month = unknown;
    /// What can be bled, for all the uncertainty, before it would reach full after the last cell.
    double excess_ah = 0;
    /// How much of that may be bled before a full charge, or more time, has to confirm it.
    double allowance_ah = std::numeric_limits<double>::infinity();
    /// What is left of its lead over the emptiest cell at the last open-circuit reading.
    double rested_excess_ah = 0;
    /// Between its two taps, so with any busbar and joint, at the present temperature.
    double resistance_ohm = unknown;
};

/// What has been worked out from a pack's history.
struct Estimate {
    /// Of the charge that can be used between the first cell's empty and the first cell's full.
    double state_of_charge = unknown;
    double uncertainty = unknown;
    double current_offset_a = unknown;  ///< what the sensor reads at no current
    double energy_in_wh = 0;
    double energy_out_wh = 0;
    /// The smallest cell's capacity over the configured one, once that has been measured.
    double state_of_health = unknown;
    /// All charge that has left the pack, over the configured capacity.
    double equivalent_cycles = 0;
    std::vector<CellEstimate> cells;

    bool capacity_trusted = false;
    bool excess_known = false;
    /// Cells are passing the knee under charge: every reading counts, and bleeding would spoil it.
    bool watching_knee = false;
    /// A cell seems to leak, and only some days without bleeding can show whether it does.
    bool testing_for_leak = false;
    /// A separate, active balancer seems to move charge between the cells.
    bool has_other_balancer = false;

    CellSet low_cells;                ///< they stand out below the others
    CellSet leaking_cells;            ///< their self-discharge stands out
    CellSet high_resistance_cells;    ///< far above the others: usually a bad joint
    CellSet rising_resistance_cells;  ///< well above what they had before: a joint that loosens
    CellSet ineffective_bleeders;     ///< bleeding these cells has had no effect
};

/// An alarm that the estimate raises, and the cells behind it.
struct CellAlarm {
    Alarm alarm;
    CellSet Estimate::* cells;
};

inline constexpr auto cell_alarms = std::to_array<CellAlarm>({
    {Alarm::cell_low, &Estimate::low_cells},
    {Alarm::cell_self_discharge, &Estimate::leaking_cells},
    {Alarm::cell_resistance_high, &Estimate::high_resistance_cells},
    {Alarm::cell_resistance_rising, &Estimate::rising_resistance_cells},
    {Alarm::bleeder_ineffective, &Estimate::ineffective_bleeders},
});

/// What the owner knows better than the estimator.
struct Correction {
    /// Replaced or charged by hand, or their joint or bleeder has been repaired.
    CellSet changed_cells;
    double state_of_charge = unknown;  ///< unknown: it stays
};

}  // namespace cellkeeper
