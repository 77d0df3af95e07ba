#include "balance/adaptive_strategy.hpp"

#include <algorithm>
#include <numeric>

namespace cellkeeper {
namespace {

/// Of the capacity. Drift adds a little excess all the time, and each start is a journal line.
constexpr double least_start = 0.0002;

/// A cell that reads this far below the mean, or below the one that was taken for the lowest, is
/// low whatever has been estimated.
constexpr double plainly_low_v = 0.012;

/// S4. A small cell can be the first to fill and the first to empty; it is bled near the top only.
CellSet lowest_cells(const Situation& situation) {
    const auto& cells = situation.estimate.cells;
    const auto estimated = static_cast<std::size_t>(
        std::ranges::min_element(cells, {}, &CellEstimate::state_of_charge) - cells.begin());
    CellSet lowest;
    lowest.insert(estimated);

    const auto voltages_v = situation.quiet_voltages_v;
    if (!voltages_v.empty()) {
        const auto least = std::ranges::min_element(voltages_v);
        const double mean_v = std::accumulate(voltages_v.begin(), voltages_v.end(), 0.0) /
                              static_cast<double>(voltages_v.size());
        if (*least < std::max(mean_v, voltages_v[estimated]) - plainly_low_v) {
            lowest.insert(static_cast<std::size_t>(least - voltages_v.begin()));
        }
    }
    return lowest;
}

}  // namespace

void AdaptiveStrategy::propose(const Situation& situation, std::span<Wish> wishes) {
    const Estimate& estimate = situation.estimate;
    if (estimate.excess_known) {
        fallback_ = {};
        std::ranges::fill(wishes, Wish{Reason::no_excess});
    } else {
        fallback_.propose(situation, wishes);
    }
    if (estimate.cells.empty()) {
        return;
    }

    const auto objection =
        estimate.watching_knee ? Reason::watching_knee : excluded_flow(situation);
    const CellSet lowest = lowest_cells(situation);
    for (std::size_t cell = 0; cell < wishes.size(); ++cell) {
        const CellEstimate& own = estimate.cells[cell];
        const double least_ah = bleeding_off_.contains(cell) ? 0 : least_start * own.capacity_ah;
        if (own.excess_ah <= least_ah) {
            bleeding_off_.erase(cell);
            continue;
        }
        bleeding_off_.insert(cell);
        const Reason reason =
            objection.value_or(lowest.contains(cell) ? Reason::lowest : Reason::has_excess);
        if (reason == Reason::has_excess || !wishes[cell].wanted()) {
            wishes[cell] = {reason, own.excess_ah,
                            3600 * own.excess_ah / situation.bleed_currents_a[cell]};
        }
    }
}

}  // namespace cellkeeper
