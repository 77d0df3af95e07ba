#pragma once

#include <cstddef>
#include <vector>

#include "core/cell_set.hpp"
#include "core/clock.hpp"
#include "estimate/resistances.hpp"

namespace cellkeeper {

/// Names the cells whose resistance is far above the others', or above what it used to be.
class JointWatch {
public:
    /// Each list has one value for each cell, or all are empty.
    struct Memory {
        std::vector<double> usual_ohm;  ///< above the median cell; unknown until it is measured
        // The charge that has flowed while each limit was passed, as a share of the capacity.
        std::vector<double> high_charges;
        std::vector<double> rising_charges;

        template <typename Self, typename Visitor>
        static void for_each_field(Self& self, Visitor&& visit) {
            visit("usual_ohm", self.usual_ohm);
            visit("high_charges", self.high_charges);
            visit("rising_charges", self.rising_charges);
        }
    };

    explicit JointWatch(std::size_t cell_count);

    /// `moved` is the charge that has flowed either way, as a share of the capacity.
    void review(const Resistances& resistances, double typical_ohm, Duration elapsed, double moved);
    void forget_cell(std::size_t cell);

    [[nodiscard]] CellSet high_cells() const;
    [[nodiscard]] CellSet rising_cells() const;

    [[nodiscard]] const Memory& memory() const { return memory_; }
    /// False, with nothing changed, if it does not fit this pack.
    [[nodiscard]] bool restore(const Memory& memory);

private:
    Memory memory_;
};

}  // namespace cellkeeper
