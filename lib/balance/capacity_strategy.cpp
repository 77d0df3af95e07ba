#include "balance/capacity_strategy.hpp"

#include <algorithm>

namespace cellkeeper {
namespace {

constexpr Duration storage_after = 100h;
constexpr double storage_start_charge = 0.95;
constexpr double storage_end_charge = 0.60;
/// A pack that has been out of sight for longer may have been in use.
constexpr Duration longest_unseen = 5min;

}  // namespace

void CapacityStrategy::propose(const Situation& situation, std::span<Wish> wishes) {
    track_storage(situation);
    const Estimate& estimate = situation.estimate;
    if (!estimate.capacity_trusted || estimate.cells.size() != wishes.size()) {
        std::ranges::fill(wishes, Wish{Reason::capacity_unknown});
        return;
    }
    const Reason reason = objection(situation).value_or(Reason::has_rested_excess);
    for (std::size_t cell = 0; cell < wishes.size(); ++cell) {
        const double excess_ah = estimate.cells[cell].rested_excess_ah;
        const double bleed_a = situation.bleed_currents_a[cell];
        wishes[cell] = excess_ah > 0 ? Wish{reason, excess_ah,
                                            bleed_a > 0 ? 3600 * excess_ah / bleed_a : unknown}
                                     : Wish{Reason::no_rested_excess};
    }
}

void CapacityStrategy::track_storage(const Situation& situation) {
    const double charge = situation.estimate.state_of_charge;
    const bool resting =
        situation.activity.flow() == Flow::resting && situation.now - last_seen_ <= longest_unseen;
    last_seen_ = situation.now;
    if (resting && charge > storage_start_charge) {
        resting_full_since_ = resting_full_since_.value_or(situation.now);
        stored_ = stored_ || situation.now - *resting_full_since_ >= storage_after;
    } else {
        resting_full_since_.reset();
        stored_ = stored_ && resting && charge >= storage_end_charge;
    }
}

std::optional<Reason> CapacityStrategy::objection(const Situation& situation) const {
    const Policy& policy = situation.policy;
    const Flow flow = situation.activity.flow();
    if (flow == Flow::discharging) {
        return Reason::discharging;
    }
    if (flow == Flow::charging) {
        return policy.when_charging ? std::nullopt : std::optional(Reason::charging_excluded);
    }
    if (stored_ && policy.when_stored) {
        return std::nullopt;
    }
    if (!policy.when_resting) {
        return policy.when_stored ? Reason::not_stored : Reason::resting_excluded;
    }
    if (situation.estimate.state_of_charge > policy.rest_min_charge_percent / 100) {
        return std::nullopt;
    }
    return Reason::below_rest_charge;
}

}  // namespace cellkeeper
