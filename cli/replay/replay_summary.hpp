#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "core/estimate.hpp"

namespace cellkeeper::cli {

/// Columns of a log that serve one purpose.
struct ColumnUse {
    std::string purpose;  ///< its key in JSON
    std::vector<std::string> names;
    std::string shown;  ///< the same for people, with the unit
};

/// How a log was read.
struct LogLayout {
    std::vector<ColumnUse> uses;
    std::vector<std::string> notes;
    std::vector<std::string> cell_names;  ///< empty if it has only the pack's voltage
    bool has_dates = false;
};

/// How much a log has shown of a pack.
struct Coverage {
    double spanned_s = 0;
    double recorded_s = 0;  ///< the same without the gaps
    double moved_ah = 0;    ///< in and out
    /// The most that flowed one way, net, between two gaps.
    double deepest_swing_ah = 0;

    // As logged, with no allowance for the current sensor's offset.
    double energy_in_wh = 0;
    double energy_out_wh = 0;
    double charge_out_ah = 0;
    double longest_mean_s = 0;  ///< of a history's rows

    [[nodiscard]] bool is_coarse() const { return longest_mean_s > 3600; }
};

struct ReplaySummary {
    std::size_t rows = 0;
    std::size_t gaps = 0;
    std::size_t glitches = 0;
    std::string first_glitch;  ///< "line 7: cell 2 is 0 V"
    Estimate ever_named;       ///< only its sets of cells: those that were named at any time
    Estimate last;

    LogLayout layout;
    Coverage coverage;
    double capacity_ah = 0;  ///< as configured
    bool has_flat_curve = false;
    double knee_v = 0;
    std::vector<double> fullest_v;  ///< the row with the highest pack voltage
    bool compared_charges = false;  ///< every cell's lead was known at some time
};

}  // namespace cellkeeper::cli
