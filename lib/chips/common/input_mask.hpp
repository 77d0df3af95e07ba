#pragma once

#include <cstdint>

#include "chips/setup.hpp"
#include "core/cell_set.hpp"

// For chips whose masks count inputs, shorted ones included: bit 0 is input 1.
namespace cellkeeper {

inline std::uint32_t input_mask(const ChipSetup& setup, const CellSet& cells) {
    std::uint32_t mask = 0;
    for (std::size_t cell = 0; cell < setup.cell_count(); ++cell) {
        mask |= static_cast<std::uint32_t>(cells.contains(cell)) << (setup.inputs[cell] - 1);
    }
    return mask;
}

/// Of every input with a cell on it.
inline std::uint32_t input_mask(const ChipSetup& setup) {
    return input_mask(setup, CellSet::from_mask(0xFFFFFFFF));
}

inline CellSet cells_in(const ChipSetup& setup, std::uint32_t mask) {
    CellSet cells;
    for (std::size_t cell = 0; cell < setup.cell_count(); ++cell) {
        if ((mask >> (setup.inputs[cell] - 1) & 1U) != 0) {
            cells.insert(cell);
        }
    }
    return cells;
}

}  // namespace cellkeeper
