#pragma once

#include "transport/register_link.hpp"

namespace cellkeeper {

/// A BQ769x2 whose FUSE pin is driven has the Battery Status of a BQ7690x whose FETs are enabled.
/// But where a BQ7690x has its 1.8 V supply's code and the whole stack, a BQ769x2 has single cells.
inline bool has_bq769x2_cell_registers(RegisterLink& link) {
    constexpr std::uint8_t cell_1 = 0x14;
    constexpr std::uint8_t cell_8 = 0x22;
    constexpr int highest_cell_mv = 6500;
    const auto lowest = link.read<4>(cell_1);
    const auto upper = link.read<6>(cell_8);
    const int two_cells_mv = le_i16(lowest, 0) + le_i16(lowest, 2);
    return le_i16(upper, 0) < highest_cell_mv && le_i16(upper, 4) < highest_cell_mv &&
           le_i16(upper, 4) > -highest_cell_mv && 5 * le_i16(upper, 4) < 4 * two_cells_mv;
}

}  // namespace cellkeeper
