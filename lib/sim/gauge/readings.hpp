#pragma once

#include "core/clock.hpp"
#include "sim/board.hpp"
#include "sim/gauge/firmware.hpp"

namespace cellkeeper::sim::gauge {

/// The depth of discharge of an empty cell.
inline constexpr int empty_dod = 16384;

/// One measurement, in the gauge's units; `_dk` is tenths of a kelvin.
struct Readings {
    unsigned cells = 0;
    PerCell cells_mv{};
    PerCell dods{};
    int lowest_mv = 0;
    int highest_mv = 0;
    int sum_mv = 0;    ///< of the cells' readings
    int stack_mv = 0;  ///< at the BAT pin
    int current_ma = 0;
    int remaining_mah = 0;
    int full_mah = 0;
    int rsoc = 0;
    int internal_dk = 0;
    std::array<int, 4> thermistors_dk{};  ///< 0 where none is fitted
    int cell_dk = 0;                      ///< the hottest thermistor's, or else the die's

    [[nodiscard]] int spread_mv() const { return highest_mv - lowest_mv; }
};

/// What the conversions that have just ended have measured.
Readings measure(const Board& board, unsigned cells, unsigned thermistors, Instant now);

}  // namespace cellkeeper::sim::gauge
