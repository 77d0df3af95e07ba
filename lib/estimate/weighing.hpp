#pragma once

#include <span>

#include "core/cell_set.hpp"
#include "estimate/cell_record.hpp"
#include "estimate/clue.hpp"

// Enters one clue for each cell into the cells' records. No single clue moves a cell far: a
// surprise is believed once the next clue repeats it.
namespace cellkeeper {

/// How many times more one source's clues scatter than they claim to. It is learned from how
/// surprised most cells are, since they will not all have changed at once.
struct ClueScatter {
    double factor = 1;
};

void weigh_knee_clues(std::span<const Clue> clues, std::span<CellRecord> cells,
                      ClueScatter& scatter);

/// Returns the cells whose profile has jumped, as when one is replaced or charged by hand.
CellSet weigh_profile_clues(std::span<const Clue> clues, std::span<CellRecord> cells,
                            ClueScatter& scatter);

}  // namespace cellkeeper
