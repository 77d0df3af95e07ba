#pragma once

#include "core/cell_set.hpp"
#include "sim/board.hpp"
#include "sim/bq769x0/model.hpp"
#include "sim/violation_log.hpp"

namespace cellkeeper::sim::bq769x0 {

/// The balancing switches, which take any pattern and have no timer. Bit 0 of a mask is input 1,
/// whether or not it has a cell.
class Balancer {
public:
    Balancer(Model model, Board& board, ViolationLog& log)
        : model_(model), board_(board), log_(log) {}

    [[nodiscard]] CellSet bleeding() const;
    [[nodiscard]] bool bleeds_in(unsigned group) const {
        return (closed_ >> (group * inputs_per_group)) % (1U << inputs_per_group) != 0;
    }
    /// The mean power in the switches of a group, from 0.
    [[nodiscard]] double heat_w(unsigned group) const;

    void close_only(unsigned mask);

    void check_pattern(unsigned mask);
    void check_currents();

private:
    /// Through an input's switch while it is closed; 0 if it is open or has no cell.
    [[nodiscard]] double current_a(unsigned input) const;

    Model model_;
    Board& board_;
    ViolationLog& log_;
    unsigned closed_ = 0;
};

}  // namespace cellkeeper::sim::bq769x0
