#pragma once

#include <span>

#include "core/clock.hpp"
#include "estimate/cell_filter.hpp"

namespace cellkeeper {

/// One poll, for those who compare the cells.
struct CellsReading {
    Duration elapsed{};
    double moved = 0;  ///< charge meanwhile, as a share of the capacity; 0 at rest
    std::span<const double> voltages_v;  ///< empty if a bleeder has disturbed them
    double typical_v = 0;
    double highest_v = 0;
    double overpotential_v = 0;
    double state_of_charge = 0;
    double uncertainty = 0;  ///< of the state of charge
};

/// What some readings say of one cell, give or take a constant that all cells' clues share.
struct Clue {
    CellFilter::Weights weights{};
    double value = 0;
    double variance = 0;
    bool is_upper_bound = false;  ///< on the lead
};

}  // namespace cellkeeper
