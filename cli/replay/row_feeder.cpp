#include "cli/replay/row_feeder.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace cellkeeper::cli {

void RowFeeder::feed(const LogRow& row) {
    if (row.after_gap || !is_known(fed_until_s_)) {
        observe(row, row.time_s, 0, row.lasts_s == 0);
        coverage_.spanned_s += std::fmax(0, row.time_s - fed_until_s_);
        fed_until_s_ = row.time_s;
        above_lowest_ah_ = below_highest_ah_ = 0;
    }
    const double end_s = row.time_s + row.lasts_s;
    const double length_s = end_s - fed_until_s_;
    if (length_s <= 0) {
        return;
    }
    const double longest_s = to_seconds(Estimator::longest_step);
    // Pieces stay short of the limit, which rounding could otherwise cross.
    const int pieces = length_s <= longest_s ? 1 : static_cast<int>(length_s / (longest_s - 1)) + 1;
    // A row is one piece of evidence about the cells: at its end, or a mean at its middle.
    const int telling_piece = row.lasts_s > 0 ? (pieces + 1) / 2 : pieces;
    for (int piece = 1; piece <= pieces; ++piece) {
        observe(row, end_s - length_s * (pieces - piece) / pieces, 1.0 / pieces,
                piece == telling_piece);
    }
    fed_until_s_ = end_s;

    const double charge_ah = row.current_a * length_s / 3600;
    above_lowest_ah_ = std::max(0.0, above_lowest_ah_ + charge_ah);
    below_highest_ah_ = std::max(0.0, below_highest_ah_ - charge_ah);
    coverage_.spanned_s += length_s;
    coverage_.recorded_s += length_s;
    const double energy_wh = charge_ah * std::reduce(row.voltages_v.begin(), row.voltages_v.end());
    (energy_wh > 0 ? coverage_.energy_in_wh : coverage_.energy_out_wh) += std::abs(energy_wh);
    coverage_.charge_out_ah += std::max(0.0, -charge_ah);
    coverage_.longest_mean_s = std::max(coverage_.longest_mean_s, row.lasts_s);
    coverage_.moved_ah += std::abs(charge_ah);
    coverage_.deepest_swing_ah =
        std::max({coverage_.deepest_swing_ah, above_lowest_ah_, below_highest_ah_});
}

void RowFeeder::observe(const LogRow& row, double time_s, double bled_share, bool compare_cells) {
    std::vector<double> bled_ah = row.bled_ah;
    for (double& amount_ah : bled_ah) {
        amount_ah *= bled_share;
    }
    estimator_.observe({.at = Instant(from_seconds(time_s)),
                        .cell_voltages_v = row.voltages_v,
                        .current_a = row.current_a,
                        .temperature_c = row.temperature_c,
                        .bled_ah = bled_ah,
                        .disturbed = row.was_bleeding || !compare_cells});
}

}  // namespace cellkeeper::cli
