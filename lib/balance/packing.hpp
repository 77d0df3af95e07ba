#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/cell_set.hpp"

namespace cellkeeper {

/// How closely, and how many, cells may bleed together.
struct Room {
    std::size_t gap = 0;  ///< idle cells between two bleeding ones
    std::size_t most_cells = 0;
};

/// No schedule works off these bleed times sooner: the cells within one gap of each other must
/// take turns, and so must all of them for the places there are.
double least_time_s(std::span<const double> times_s, Room room);

/// How much bleeding each cell now would do to shorten that time; zero where none is left.
std::vector<double> packing_weights(std::span<const double> times_s, Room room);

/// Of all the sets of cells that fit the room, the one of greatest weight.
CellSet heaviest_set(std::span<const double> weights, Room room);

}  // namespace cellkeeper
