#include "balance/adaptive_strategy.hpp"

#include <algorithm>
#include <numeric>

namespace cellkeeper {
namespace {

/// The least excess that starts a cell, as a share of its capacity. Drift adds a little excess all
/// the time, and each start is a journal line.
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

/// Whether a busbar or a joint would make a cell look ahead at a current that the policy allows.
bool resistances_mislead(const Situation& situation) {
    const auto& cells = situation.estimate.cells;
    if (cells.empty() || situation.activity.flow() == Flow::resting) {
        return false;
    }
    const auto [least, most] = std::ranges::minmax(cells, {}, &CellEstimate::resistance_ohm);
    return !situation.estimate.high_resistance_cells.empty() ||
           (most.resistance_ohm - least.resistance_ohm) * situation.policy.max_current_a >
               situation.policy.stop_delta_v;
}

std::optional<Reason> objection_to_bleeding(const Situation& situation) {
    if (situation.estimate.testing_for_leak) {
        return Reason::testing_for_leak;
    }
    return situation.estimate.watching_knee ? Reason::watching_knee : excluded_flow(situation);
}

Reason reason_for_allowance(const Estimate& estimate, std::size_t cell) {
    if (estimate.has_other_balancer) {
        return Reason::other_balancer;
    }
    return estimate.ineffective_bleeders.contains(cell) ? Reason::no_effect : Reason::unconfirmed;
}

}  // namespace

void AdaptiveStrategy::propose(const Situation& situation, std::span<Wish> wishes) {
    const Estimate& estimate = situation.estimate;
    if (estimate.excess_known || estimate.watching_knee || estimate.testing_for_leak ||
        estimate.has_other_balancer || resistances_mislead(situation)) {
        fallback_ = {};
        std::ranges::fill(wishes, Wish{Reason::no_excess});
    } else {
        fallback_.propose(situation, wishes);
    }
    if (estimate.cells.empty()) {
        return;
    }

    const auto objection = objection_to_bleeding(situation);
    const CellSet lowest = lowest_cells(situation);
    for (std::size_t cell = 0; cell < wishes.size(); ++cell) {
        const CellEstimate& own = estimate.cells[cell];
        const double least_ah = bleeding_off_.contains(cell) ? 0 : least_start * own.capacity_ah;
        if (std::min(own.excess_ah, own.allowance_ah) <= least_ah) {
            bleeding_off_.erase(cell);
            if (own.excess_ah > least_ah && !wishes[cell].wanted()) {
                wishes[cell] = {reason_for_allowance(estimate, cell)};
            }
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
