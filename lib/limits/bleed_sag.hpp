#pragma once

#include <vector>

#include "core/clock.hpp"
#include "core/sample.hpp"

namespace cellkeeper {

/// A bleeding cell reads low by the drop in its leads, and the highest cell is the likeliest to
/// bleed. This measures that drop as each bleeder starts, and adds it to every later reading.
class BleedSag {
public:
    explicit BleedSag(std::size_t cell_count) : cells_(cell_count) {}

    /// Takes each trusted sample, and returns the highest cell's voltage without the drop.
    double highest_v(const Sample& sample, Instant now);
    /// The next sample cannot be compared with the last.
    void interrupt();

private:
    struct Cell {
        double sag_v = 0;
        double lead_v = unknown;  ///< over the median, in its last reading with the bleeder off
        Instant idle_at;
        unsigned polls_bleeding = 0;
    };

    std::vector<Cell> cells_;
    CellSet was_bleeding_;
    std::vector<double> sorted_v_;
};

}  // namespace cellkeeper
