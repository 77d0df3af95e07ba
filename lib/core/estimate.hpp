#pragma once

#include <vector>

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
    /// What is left of its lead over the emptiest cell at the last open-circuit reading.
    double rested_excess_ah = 0;
};

/// What has been worked out from a pack's history.
struct Estimate {
    /// Of the charge that can be used between the first cell's empty and the first cell's full.
    double state_of_charge = unknown;
    double uncertainty = unknown;
    double current_offset_a = unknown;  ///< what the sensor reads at no current
    double energy_in_wh = 0;
    double energy_out_wh = 0;
    std::vector<CellEstimate> cells;

    bool capacity_trusted = false;
    bool excess_known = false;
    /// Cells are passing the knee under charge: every reading counts, and bleeding would spoil it.
    bool watching_knee = false;

    CellSet low_cells;      ///< they stand out below the others
    CellSet leaking_cells;  ///< their self-discharge stands out
};

}  // namespace cellkeeper
