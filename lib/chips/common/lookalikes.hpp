#pragma once

#include <cstdlib>

#include "transport/register_link.hpp"

namespace cellkeeper {

/// A BQ769x2 whose FUSE pin is driven has the Battery Status of a BQ7690x whose FETs are enabled.
/// But a BQ7690x has its 1.8 V supply, its whole stack and its die temperature where a BQ769x2 has
/// single cells, or junk if it is a small one.
inline bool has_bq7690x_readings(RegisterLink& link) {
    constexpr std::uint8_t cell_1 = 0x14;
    constexpr std::uint8_t supply = 0x22;  // then ground, the stack and the die
    constexpr int usual_supply_code = 19'228;
    constexpr int highest_cell_mv = 4500;
    const auto cells = link.read<4>(cell_1);
    const auto shared = link.read<8>(supply);
    const int two_cells_mv = le_i16(cells, 0) + le_i16(cells, 2);
    if (two_cells_mv == 0) {
        return true;  // it has not measured yet, and enabled FETs are far likelier than a fuse
    }
    const int stack_mv = le_u16(shared, 4);
    const bool has_supply = std::abs(le_i16(shared, 0) - usual_supply_code) < 2000;
    const bool has_stack = stack_mv > highest_cell_mv && stack_mv < 7 * highest_cell_mv &&
                           5 * stack_mv > 4 * two_cells_mv;
    return std::abs(le_i16(shared, 6)) <= 300 && (has_supply || has_stack);
}

}  // namespace cellkeeper
