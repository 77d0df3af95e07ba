#include "rivals.hpp"

#include <algorithm>

#include "study/truth.hpp"

namespace cellkeeper::bench {

LibreSolarRule::LibreSolarRule(Chemistry chemistry)
    : least_v_(chemistry == Chemistry::lfp ? 3.3 : 3.8) {}

void LibreSolarRule::propose(const Situation& situation, std::span<Wish> wishes) {
    if (situation.activity.flow() != Flow::resting) {
        idle_since_.reset();
    } else if (!idle_since_) {
        idle_since_ = situation.now;
    }
    const auto voltages_v = situation.settled_voltages_v;
    if (!idle_since_ || situation.now - *idle_since_ < 30min || voltages_v.empty()) {
        std::ranges::fill(wishes, Wish{Reason::current_too_high});
        return;
    }
    const double lowest_v = std::ranges::min(voltages_v);
    for (std::size_t cell = 0; cell < wishes.size(); ++cell) {
        const double lead_v = voltages_v[cell] - lowest_v;
        const bool ahead = exceeds(voltages_v[cell], least_v_) && exceeds(lead_v, 0.010);
        wishes[cell] = ahead ? Wish{Reason::ahead, lead_v} : Wish{Reason::within_start_delta};
    }
}

VescRule::VescRule(Chemistry chemistry) : least_v_(chemistry == Chemistry::lfp ? 3.3 : 3.4) {}

void VescRule::propose(const Situation& situation, std::span<Wish> wishes) {
    const auto voltages_v = situation.settled_voltages_v;
    if (!situation.activity.low_current() || voltages_v.empty()) {
        std::ranges::fill(wishes, Wish{Reason::current_too_high});
        ahead_ = {};
        return;
    }
    const double lowest_v = std::ranges::min(voltages_v);
    for (std::size_t cell = 0; cell < wishes.size(); ++cell) {
        const double lead_v = voltages_v[cell] - lowest_v;
        if (exceeds(lowest_v, least_v_) && exceeds(lead_v, ahead_.contains(cell) ? 0.008 : 0.015)) {
            ahead_.insert(cell);
            wishes[cell] = {Reason::ahead, lead_v};
        } else {
            ahead_.erase(cell);
            wishes[cell] = {Reason::within_start_delta};
        }
    }
}

void Oracle::propose(const Situation& situation, std::span<Wish> wishes) {
    const study::Truth truth(battery_);
    for (std::size_t cell = 0; cell < wishes.size(); ++cell) {
        const double excess_ah = truth.excess_ah(battery_, cell);
        const double deadband = ahead_.contains(cell) ? stop_excess : start_excess;
        if (excess_ah > deadband * battery_.capacity_ah(cell)) {
            ahead_.insert(cell);
            wishes[cell] = {.reason = Reason::ahead,
                            .urgency = excess_ah,
                            .remaining_s = 3600 * excess_ah / situation.bleed_currents_a[cell]};
        } else {
            ahead_.erase(cell);
            wishes[cell] = {Reason::within_stop_delta};
        }
    }
}

}  // namespace cellkeeper::bench
