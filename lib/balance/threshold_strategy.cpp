#include "balance/threshold_strategy.hpp"

#include <algorithm>

namespace cellkeeper {

void ThresholdStrategy::propose(const Situation& situation, std::span<Wish> wishes) {
    const Flow flow = situation.activity.flow();
    const auto objection = flow == Flow::charging || flow == Flow::unmeasured
                               ? objection_to_voltages(situation)
                               : Reason::not_charging;
    if (objection) {
        std::ranges::fill(wishes, Wish{*objection});
        above_ = {};
        return;
    }

    const Policy& policy = situation.policy;
    for (std::size_t cell = 0; cell < wishes.size(); ++cell) {
        const double voltage_v = situation.settled_voltages_v[cell];
        const double hysteresis_v = above_.contains(cell) ? policy.stop_delta_v : 0;
        if (exceeds(voltage_v, policy.start_voltage_v - hysteresis_v)) {
            above_.insert(cell);
            wishes[cell] = {Reason::above_start_voltage, voltage_v};
        } else {
            above_.erase(cell);
            wishes[cell] = {Reason::below_start_voltage};
        }
    }
}

}  // namespace cellkeeper
