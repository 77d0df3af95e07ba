#pragma once

#include <span>

#include "core/clock.hpp"
#include "core/units.hpp"

namespace cellkeeper {

/// One poll, for those who compare the cells. An open voltage is a reading less what the current
/// adds to it in that cell.
struct CellsReading {
    Duration elapsed{};
    double moved = 0;                ///< charge meanwhile, as a share of the capacity; 0 at rest
    std::span<const double> open_v;  ///< empty if the scan is disturbed or in doubt
    double typical_open_v = 0;
    double highest_open_v = 0;
    double scatter_v = 0;     ///< of one reading
    double drop_error_v = 0;  ///< of what the current adds, in the cell where that is least known
    double strain = 0;        ///< the recent rate in C, scaled up in the cold
    double branch = 0;        ///< of the hysteresis: -1 after discharging, 1 after charging
    double state_of_charge = 0;
    double temperature_c = unknown;
    double uncertainty = 0;  ///< of the state of charge
};

/// How far ahead some readings put one cell, give or take a constant that all cells' clues share.
/// Charges are shares of the capacity.
struct Clue {
    double value = unknown;
    double variance = 0;  ///< of the error that is new each time
    double doubt = 0;     ///< the error that would be the same each time
    bool is_upper_bound = false;
};

}  // namespace cellkeeper
