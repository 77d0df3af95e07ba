#pragma once

#include "cli/replay/log_row.hpp"
#include "cli/replay/replay_summary.hpp"
#include "core/units.hpp"
#include "estimate/estimator.hpp"

namespace cellkeeper::cli {

/// Gives usable rows to the estimator, cutting long steps into pieces that it takes for no gap.
class RowFeeder {
public:
    explicit RowFeeder(Estimator& estimator) : estimator_(estimator) {}

    void feed(const LogRow& row);
    [[nodiscard]] const Coverage& coverage() const { return coverage_; }

private:
    void observe(const LogRow& row, double time_s, double bled_share, bool compare_cells);

    Estimator& estimator_;
    Coverage coverage_;
    double fed_until_s_ = unknown;
    double above_lowest_ah_ = 0;
    double below_highest_ah_ = 0;
};

}  // namespace cellkeeper::cli
