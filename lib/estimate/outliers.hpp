#pragma once

#include <span>

#include "core/cell_set.hpp"
#include "estimate/cell_record.hpp"

namespace cellkeeper {

/// Cells that are surely below the median, by a set amount and by far more than the cells' usual
/// scatter. A cell is low if it holds less now and will also reach full later, so a small cell is
/// not low. One that was named `before` stays named until it is well back.
CellSet find_low_cells(std::span<const CellRecord> cells, double state_of_charge,
                       const CellSet& before);

}  // namespace cellkeeper
