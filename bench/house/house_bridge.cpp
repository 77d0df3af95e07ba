#include "house_bridge.hpp"

#include "bridge/core/properties.hpp"

namespace cellkeeper::bench {
namespace {

constexpr auto house_name = "house";

template <typename Enum>
std::vector<std::string> public_names(EnumSet<Enum> set) {
    std::vector<std::string> names;
    for (const Enum member : set.members()) {
        names.emplace_back(name_of(member));
    }
    return names;
}

bridge::Pack as_the_bridge_sees(const BankStatus& status, const ChargeLimits& limits) {
    return {.name = house_name,
            .capacity_ah = status.capacity_ah,
            .state = std::string(name_of(status.state)),
            .measured_at_s = to_seconds(limits.at.time_since_epoch()),
            .voltage_v = status.voltage_v,
            .current_a = status.current_a,
            .temperatures_c = {status.coldest.value},
            .alarms = public_names(status.alarms),
            .charge_pct = 100 * status.state_of_charge,
            .limits = bridge::Limits{.charge_voltage_v = limits.charge_voltage_v,
                                     .discharge_voltage_v = limits.discharge_voltage_v,
                                     .charge_current_a = limits.charge.current_a,
                                     .discharge_current_a = limits.discharge.current_a,
                                     .stage = std::string(name_of(limits.stage)),
                                     .cuts = public_names(limits.cuts),
                                     .is_held = limits.is_held,
                                     .charge_valid_for_s = limits.charge.valid_for_s,
                                     .discharge_valid_for_s = limits.discharge.valid_for_s,
                                     .wants_charge = limits.wants_charge}};
}

}  // namespace

// As the manual says to set it up.
HouseBridge::HouseBridge(const Quirks& quirks)
    : protocol_(quirks.protocol), reporter_("", quirks.ignores_zero_limits ? 0.1 : 0) {}

void HouseBridge::follow(std::span<const BankMember> members, Instant now) {
    last_limits_ =
        members.size() > 1 ? bank_limits(members, now, last_limits_) : members.front().limits;
    bridge::Pack& pack = shown_[house_name] =
        as_the_bridge_sees(bank_status(members), last_limits_.value());
    hold_.apply_to(pack, now);
}

void HouseBridge::lose_daemon(Instant now) {
    last_limits_.reset();
    for (auto& [name, pack] : shown_) {
        pack = bridge::unavailable(pack);
        hold_.apply_to(pack, now);
    }
}

std::vector<bridge::can::Frame> HouseBridge::frames() {
    const auto report = reporter_.report(shown_, {});
    return report ? frames_of(*report, protocol_) : std::vector<bridge::can::Frame>();
}

}  // namespace cellkeeper::bench
