#pragma once

#include <cstdint>
#include <vector>

#include "transport/register_link.hpp"

namespace cellkeeper {

/// The first `count` of the BQ7690x's or BQ769x2's cell voltages, in one read.
inline std::vector<double> read_cell_voltages_v(RegisterLink& link, std::size_t count) {
    constexpr std::uint8_t cell_1_voltage = 0x14;
    std::vector<std::uint8_t> millivolts(2 * count);
    link.read(cell_1_voltage, millivolts);
    std::vector<double> voltages_v(count);
    for (std::size_t cell = 0; cell < count; ++cell) {
        voltages_v[cell] = le_i16(millivolts, 2 * cell) / 1000.0;
    }
    return voltages_v;
}

}  // namespace cellkeeper
