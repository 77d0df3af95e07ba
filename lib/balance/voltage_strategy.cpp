#include "balance/voltage_strategy.hpp"

#include <algorithm>

namespace cellkeeper {
namespace {

Reason reason_to_rest(double lead_v, const Policy& policy) {
    if (!exceeds(lead_v, 0)) {
        return Reason::lowest;
    }
    return exceeds(lead_v, policy.stop_delta_v) ? Reason::within_start_delta
                                                : Reason::within_stop_delta;
}

}  // namespace

void VoltageStrategy::propose(const Situation& situation, std::span<Wish> wishes) {
    if (const auto objection = objection_to_voltages(situation)) {
        std::ranges::fill(wishes, Wish{*objection});
        return;
    }

    const Policy& policy = situation.policy;
    const auto [lowest_v, highest_v] = std::ranges::minmax(situation.settled_voltages_v);
    const bool under_way = !ahead_.empty();
    if (!exceeds(highest_v, policy.start_voltage_v - (under_way ? policy.stop_delta_v : 0))) {
        std::ranges::fill(wishes, Wish{Reason::below_start_voltage});
        ahead_ = {};
        return;
    }

    // A finished cell needs the whole start delta to begin again, or noise would restart it.
    const bool starting = !under_way && exceeds(highest_v - lowest_v, policy.start_delta_v);
    for (std::size_t cell = 0; cell < wishes.size(); ++cell) {
        const double lead_v = situation.settled_voltages_v[cell] - lowest_v;
        const bool taking_part = starting || ahead_.contains(cell);
        if (exceeds(lead_v, taking_part ? policy.stop_delta_v : policy.start_delta_v)) {
            ahead_.insert(cell);
            wishes[cell] = {Reason::ahead, lead_v};
        } else {
            ahead_.erase(cell);
            wishes[cell] = {reason_to_rest(lead_v, policy)};
        }
    }
}

}  // namespace cellkeeper
