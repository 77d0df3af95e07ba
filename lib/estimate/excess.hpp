#pragma once

#include <span>

#include "estimate/cell_record.hpp"

namespace cellkeeper {

/// Checks whether bleeding has helped this cell, which has just lost `bled` more.
void check_bleeder(CellRecord& cell, double bled);

/// Whether several cells move as no cell can by itself, or do not follow their bleeding. Then
/// something else moves charge between them: a separate, active balancer.
bool seem_actively_balanced(std::span<const CellRecord> cells);

/// Whether the cells are surely further apart than an active balancer would leave them.
bool have_drifted_apart(std::span<const CellRecord> cells);

/// Whether a cell is surely so far behind that no other balancer can be looking after it.
bool one_is_left_behind(std::span<const CellRecord> cells);

/// Works out each cell's excess: what it can lose, for all the doubt, and still reach full no later
/// than the last cell. Charge that would be burnt for no gain is left out.
void justify_excesses(std::span<CellRecord> cells);

}  // namespace cellkeeper
