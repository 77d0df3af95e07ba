#include "faults/limit_rules.hpp"

#include <algorithm>

#include "faults/violation.hpp"

namespace cellkeeper::faults {

void LimitRules::check(const Pack& pack) {
    const ChargeLimits* limits = pack.limits();
    if (!limits) {
        return;
    }
    const PackStatus& status = pack.status();
    const Alarms alarms = status.sample.alarms;
    using enum Alarm;
    require(limits->charge.current_a == 0 ||
                !alarms.overlaps({cell_overvoltage, charge_overcurrent, short_circuit, chip_fault}),
            "S9: charging is allowed after a trip");
    require(
        limits->discharge.current_a == 0 ||
            !alarms.overlaps({cell_undervoltage, discharge_overcurrent, short_circuit, chip_fault}),
        "S9: discharging is allowed after a trip");

    const bool is_in_doubt = status.state != PackState::online ||
                             alarms.overlaps({wiring, implausible_reading, thermistor_failed});
    require(!is_in_doubt || !limits->is_fresh, "S9: limits pass for fresh without a good sample");
    if (limits->is_fresh) {
        note_trusted(pack);
        return;
    }
    const bool is_plain_loss = status.state == PackState::offline;
    check_held(limits->charge, charge_, is_plain_loss);
    check_held(limits->discharge, discharge_, is_plain_loss);
    world_.tally["looks at held limits"] += limits->is_held ? 1 : 0;
}

void LimitRules::note_trusted(const Pack& pack) {
    const ChargeLimits& limits = *pack.limits();
    const LimitSettings& bounds = *pack.config().limits;
    const auto [lowest_v, highest_v] = std::ranges::minmax(pack.status().sample.cell_voltages_v);
    const auto [coldest_c, hottest_c] = std::ranges::minmax(pack.status().sample.temperatures_c);
    trusted_at_ = limits.at;
    has_been_away_ = false;
    charge_ = {limits.charge.current_a, limits.at + from_seconds(limits.charge.valid_for_s),
               highest_v > bounds.charge_v || coldest_c < bounds.charge_min_c + 5 ||
                   hottest_c > bounds.charge_max_c - 5};
    discharge_ = {limits.discharge.current_a,
                  limits.at + from_seconds(limits.discharge.valid_for_s),
                  lowest_v < bounds.low_cell_v + 0.1 || hottest_c > bounds.discharge_max_c - 5};
}

void LimitRules::check_held(const FlowLimit& flow, Trusted& trusted, bool is_plain_loss) const {
    const Instant now = world_.host_clock.now();
    // After a crash the checkpoint may be a poll old, or older if the card has held its writer up.
    if (flow.current_a > 0 && !has_been_away_) {
        require(!trusted.was_near_a_bound, "S9: a limit is held although a bound was near");
        require(flow.current_a <= trusted.current_a, "S9: a held limit has risen");
    }
    if (flow.current_a > 0) {
        const Duration ride_through = from_seconds(world_.scenario.pack.limits->ride_through_s);
        require(trusted_at_ && now <= *trusted_at_ + ride_through + 10ms,
                "S9: a limit is held past the ride-through");
    }
    const bool may_be_blocked = world_.hardware().setup.enables_fets();
    if (is_plain_loss && !has_been_away_ && !may_be_blocked && now < trusted.promised_until) {
        require(flow.current_a == trusted.current_a, "S9: a limit falls before its time is up");
    }
    trusted.current_a = flow.current_a;
    trusted.promised_until = flow.current_a > 0 ? trusted.promised_until : now;
}

}  // namespace cellkeeper::faults
