#pragma once

#include <span>

#include "estimate/cell_record.hpp"

namespace cellkeeper {

/// Looks for the early sign of an internal short: a cell that loses charge for weeks on end, far
/// faster than the others. A sudden loss is no leak.
///
/// While all other cells are bled to keep up with one, a leak in that one looks the same as
/// bleeding that has no effect. So bleeding pauses for some days, to see whether the cell really
/// falls.
class LeakWatch {
public:
    explicit LeakWatch(bool curve_is_flat) : curve_is_flat_(curve_is_flat) {}

    void note_temperature(double temperature_c, double days);
    /// Updates each cell's `leaked` and `is_leaking`.
    void review(std::span<CellRecord> cells, double days);

    [[nodiscard]] bool needs_a_pause() const { return needs_a_pause_; }

private:
    void add_up_loss(CellRecord& cell, double median_loss, double days, double limit_per_day) const;

    bool curve_is_flat_;
    double recent_c_ = unknown;
    double unreviewed_days_ = 0;
    double undecided_days_ = 0;
    bool needs_a_pause_ = false;
};

}  // namespace cellkeeper
