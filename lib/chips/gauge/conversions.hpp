#pragma once

#include <algorithm>
#include <cstddef>

#include "chips/gauge/commands.hpp"
#include "core/units.hpp"
#include "transport/bytes.hpp"

// A block may be shorter than usual, or missing. What it does not reach is unknown.
namespace cellkeeper::gauge {

inline double unsigned_at(const Block& block, std::size_t offset, std::size_t size = 2) {
    return offset + size <= block.size() ? le_value(ByteView(block).subspan(offset, size))
                                         : unknown;
}

inline double signed_at(const Block& block, std::size_t offset) {
    return offset + 2 <= block.size() ? le_i16(block, offset) : unknown;
}

/// A sensor that is switched off reads 0.
inline double celsius_of(double decikelvin) {
    return decikelvin > 0 ? decikelvin / 10 - zero_celsius_k : unknown;
}

inline double capacity_ah(const Block& capacities, std::size_t cell) {
    const double capacity_mah = signed_at(capacities, 2 * cell);
    return capacity_mah > 0 ? capacity_mah / 1000 : unknown;
}

/// From its depth of discharge at the last rest, and what has been drawn since.
inline double cell_state_of_charge(const Block& depths, std::size_t cell, std::size_t inputs,
                                   double capacity_ah) {
    const double depth = unsigned_at(depths, offset::first_depth + 2 * cell) / empty_depth;
    const double drawn_ah = signed_at(depths, offset::first_depth + 2 * inputs) / 1000;
    const bool never_gauged = depth == 0 && unsigned_at(depths, offset::learning_status, 1) == 0;
    return depth <= 1 && !never_gauged ? std::clamp(1 - depth - drawn_ah / capacity_ah, 0.0, 1.0)
                                       : unknown;
}

}  // namespace cellkeeper::gauge
