#include "bridge/core/limit_hold.hpp"

#include <algorithm>
#include <cmath>

namespace cellkeeper::bridge {
namespace {

/// A daemon that has just started without a checkpoint knows less than its last word did.
bool has_nothing_to_say(const Pack& pack) {
    if (!pack.is_available()) {
        return true;
    }
    const bool is_new = pack.state == "starting" || !is_known(pack.measured_at_s);
    const bool knows_of_no_trouble =
        pack.limits->cuts.empty() &&
        std::ranges::count(pack.alarms, "communication") == std::ssize(pack.alarms);
    return is_new && !pack.is_online() && !pack.is_held() && knows_of_no_trouble;
}

Instant end_of(double valid_for_s, Instant now) {
    constexpr double longest_s = 3600;
    return now + from_seconds(valid_for_s > 0 ? std::min(valid_for_s, longest_s) : 0);
}

}  // namespace

void LimitHold::apply_to(Pack& pack, Instant now) {
    next_expiry_ = Instant::max();
    if (!pack.limits) {
        last_.reset();
        return;
    }
    Limits& limits = *pack.limits;
    if (last_ && has_nothing_to_say(pack)) {
        const auto keep = [&](double& current_a, std::string& reason, Instant ends) {
            if (current_a > 0 && now < ends) {
                next_expiry_ = std::min(next_expiry_, ends);
            } else if (current_a > 0) {
                current_a = 0;
                reason = "no fresh data";
            }
        };
        limits = *last_;
        keep(limits.charge_current_a, limits.charge_reason, charge_ends_);
        keep(limits.discharge_current_a, limits.discharge_reason, discharge_ends_);
        limits.is_held = next_expiry_ != Instant::max();
    } else {
        if (last_ && limits.is_held) {
            // A restarted daemon's checkpoint may be a moment older than what was last shown.
            limits.charge_voltage_v = std::fmin(limits.charge_voltage_v, last_->charge_voltage_v);
            limits.charge_current_a = std::min(limits.charge_current_a, last_->charge_current_a);
            limits.discharge_current_a =
                std::min(limits.discharge_current_a, last_->discharge_current_a);
        }
        charge_ends_ = end_of(limits.charge_valid_for_s, now);
        discharge_ends_ = end_of(limits.discharge_valid_for_s, now);
    }
    last_ = limits;
}

}  // namespace cellkeeper::bridge
