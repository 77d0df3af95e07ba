#include <algorithm>
#include <cmath>

#include "limits/bank.hpp"

namespace cellkeeper {
namespace {

/// A pack that is out of service may still be connected, so it has a say while it answers.
bool has_a_say(const BankMember& member) {
    return !member.is_out_of_service || member.limits->is_fresh;
}

std::string reason_of(const BankMember& member, const std::string& reason) {
    return reason.empty() ? "" : member.name + ": " + reason;
}

FlowLimit shared_flow(std::span<const BankMember> members, FlowLimit ChargeLimits::* direction,
                      Instant now) {
    double least_a_per_ah = unknown;
    double sharing_ah = 0;
    double valid_for_s = unknown;
    std::string strictest_reason;
    std::string absence;
    for (const BankMember& member : members) {
        const FlowLimit& own = *member.limits.*direction;
        if (member.is_out_of_service) {
            absence = member.name + " is out of service";
        } else {
            valid_for_s =
                std::fmin(valid_for_s, own.valid_for_s - to_seconds(now - member.limits->at));
            if (own.is_cut_off) {
                absence = reason_of(member, own.reason);
            } else {
                sharing_ah += member.capacity_ah;
            }
        }
        const double a_per_ah = own.current_a / member.capacity_ah;
        if (has_a_say(member) && !own.is_cut_off && !(a_per_ah >= least_a_per_ah)) {
            least_a_per_ah = a_per_ah;
            strictest_reason = reason_of(member, own.reason);
        }
    }
    const double current_a = sharing_ah > 0 ? rounded_down(least_a_per_ah * sharing_ah, 1000) : 0;
    return {.current_a = current_a,
            .reason = strictest_reason.empty() ? absence : strictest_reason,
            .valid_for_s = current_a > 0 ? std::max(0.0, valid_for_s) : 0};
}

void keep_from_rising(FlowLimit& flow, const FlowLimit& before) {
    if (flow.current_a > before.current_a) {
        flow.current_a = before.current_a;
        flow.reason = before.reason;
    }
}

}  // namespace

ChargeLimits bank_limits(std::span<const BankMember> members, Instant now,
                         const std::optional<ChargeLimits>& before) {
    ChargeLimits bank{.at = now,
                      .charge = shared_flow(members, &ChargeLimits::charge, now),
                      .discharge = shared_flow(members, &ChargeLimits::discharge, now),
                      .is_fresh = true};
    const bool all_are_away = std::ranges::none_of(members, has_a_say);
    for (const BankMember& member : members) {
        if (!has_a_say(member) && !all_are_away) {
            continue;
        }
        const ChargeLimits& own = *member.limits;
        bank.charge_voltage_v = std::fmin(bank.charge_voltage_v, own.charge_voltage_v);
        bank.discharge_voltage_v = std::fmax(bank.discharge_voltage_v, own.discharge_voltage_v);
        bank.stage = std::max(bank.stage, own.stage);
        bank.cuts.insert(own.cuts);
        bank.is_fresh = bank.is_fresh && own.is_fresh;
        bank.wants_charge = bank.wants_charge || own.wants_charge;
        bank.wants_full_charge = bank.wants_full_charge || own.wants_full_charge;
    }
    bank.wants_full_charge = bank.wants_full_charge && bank.stage != Stage::floating;
    if (!bank.is_fresh && before) {
        bank.charge_voltage_v = std::min(bank.charge_voltage_v, before->charge_voltage_v);
        keep_from_rising(bank.charge, before->charge);
        keep_from_rising(bank.discharge, before->discharge);
    }
    bank.is_held = !bank.is_fresh && (bank.charge.current_a > 0 || bank.discharge.current_a > 0);
    return bank;
}

}  // namespace cellkeeper
