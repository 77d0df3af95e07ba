#pragma once

#include <span>

#include "core/cell_set.hpp"
#include "estimate/cell_filter.hpp"

// Cells that are surely below the median, by a set amount and by far more than the cells' usual
// scatter. One that was named `before` stays named until it is well back.
namespace cellkeeper {

CellSet find_low_cells(std::span<const CellFilter> cells, double state_of_charge,
                       const CellSet& before);

/// The early sign of an internal short.
CellSet find_leaking_cells(std::span<const CellFilter> cells, const CellSet& before);

}  // namespace cellkeeper
