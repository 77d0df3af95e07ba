#pragma once

#include <cstddef>
#include <vector>

#include "cli/replay/log_row.hpp"
#include "core/estimate.hpp"

namespace cellkeeper::cli {

/// What a quantity did during one slice of a log. Unknown values are left out.
struct Spread {
    double sum = 0;
    double count = 0;
    double lowest = unknown;
    double highest = unknown;

    void add(double value);
    void add(const Spread& other);
    [[nodiscard]] double mean() const { return count > 0 ? sum / count : unknown; }
};

struct LogSlice {
    Spread time_s;
    bool after_gap = false;
    Spread current_a;
    Spread temperature_c;
    Spread charge_pct;
    Spread charge_bounds_pct;  ///< one standard deviation to either side
    std::vector<Spread> cells_v;
    std::vector<Spread> leads_mv;  ///< above the median cell

    void add(const LogSlice& later);
};

/// A log of any length as a bounded number of slices of time, for plots.
class LogTraces {
public:
    /// Usable rows only.
    void add(const LogRow& row, const Estimate& estimate);

    [[nodiscard]] const std::vector<LogSlice>& slices() const { return slices_; }
    /// The whole log as one.
    [[nodiscard]] LogSlice total() const;

private:
    [[nodiscard]] bool belongs_to(const LogSlice& slice, double time_s) const;
    void widen_slices();

    std::vector<LogSlice> slices_;
    double slice_s_ = 0.001;
    double latest_s_ = unknown;
    double set_back_s_ = 0;  ///< a clock that was set back is drawn as running on
};

}  // namespace cellkeeper::cli
