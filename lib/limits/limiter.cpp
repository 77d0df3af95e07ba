#include "limits/limiter.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "core/rest.hpp"
#include "limits/limit_reasons.hpp"

namespace cellkeeper {
namespace {

constexpr Duration max_sample_age = 10s;
constexpr Duration blind_update_interval = 1s;
constexpr double at_once_s = std::numeric_limits<double>::max();

constexpr double temperature_taper_k = 10;
constexpr double discharge_taper_v = 0.2;
constexpr double precharge_share = 0.1;
/// A share of the chemistry's empty voltage. A cell below it may be damaged, and is not charged.
constexpr double ruined_share = 0.8;

// How far a cell must be from its bound for a hold, as a Margins::cell.
constexpr double low_cell_margin_to_hold = 0.75;
constexpr double high_cell_margin_to_hold = 0.99;
constexpr double high_cell_margin_to_hold_by_voltage = 0.5;
/// A hold may use up this share of the charge, or of the room for charge, that is left.
constexpr double share_for_a_hold = 0.5;
/// After a longer restart, only the charge stage is restored.
constexpr Duration longest_restart = 10min;

constexpr Alarms chip_faults{Alarm::chip_fault, Alarm::chip_unconfigured};
constexpr Alarms doubting_alarms{Alarm::thermistor_failed, Alarm::wiring,
                                 Alarm::implausible_reading, Alarm::communication};

bool has_every_reading(const std::vector<double>& readings) {
    return !readings.empty() && std::ranges::all_of(readings, is_known);
}

/// Empty if the status can be relied on.
std::string_view doubt_about(const PackStatus& status, bool measures_current, Instant now) {
    const Sample& sample = status.sample;
    if (status.state != PackState::online || !status.measured_at ||
        now - *status.measured_at > max_sample_age) {
        return limit_reason::no_data;
    }
    if (sample.alarms.overlaps(doubting_alarms) || sample.alarms.overlaps(chip_faults) ||
        !has_every_reading(sample.cell_voltages_v) || !has_every_reading(sample.temperatures_c) ||
        (measures_current && !is_known(sample.current_a))) {
        return limit_reason::doubt;
    }
    return {};
}

bool is_possible(const LimiterMemory& memory) {
    const auto is_time = [](double seconds) { return seconds >= 0 && std::isfinite(seconds); };
    const auto is_flow = [&](const Throttle::State& flow) {
        return flow.share >= 0 && flow.share <= 1 && is_time(flow.hold_s) && flow.rest_s >= 0 &&
               flow.rest_s <= to_seconds(longest_restart);
    };
    const auto is_cell = [](double cell_v) { return cell_v > 0 && cell_v <= 5; };
    const auto& [limit_v, ramp_v, pack_v] = memory.voltage;
    return is_flow(memory.charge) && is_flow(memory.discharge) && memory.full_charge_a > 0 &&
           memory.full_discharge_a > 0 && is_cell(limit_v) && is_cell(ramp_v) &&
           (is_cell(pack_v) || !is_known(pack_v)) && is_time(memory.stage.in_stage_s) &&
           is_time(memory.stage.since_full_s) && !(std::abs(memory.stage.top_charge) > 1);
}

}  // namespace

ChargeLimiter::ChargeLimiter(const LimitSettings& settings, const LimitedPack& pack, Instant now)
    : settings_(settings),
      pack_(pack),
      stage_(pack.chemistry, pack.capacity_ah),
      voltage_(settings),
      sag_(pack.cell_count),
      limits_{.at = now} {
    update(PackStatus(pack.cell_count), now);
}

void ChargeLimiter::set_settings(const LimitSettings& settings) {
    const LimiterMemory before = memory();
    settings_ = settings;
    adopt_flows(before);
}

/// Neither a larger configured current nor a longer ride-through adds to what is being held.
void ChargeLimiter::adopt_flows(const LimiterMemory& memory) {
    const auto fitted = [this](Throttle::State flow, double old_a, double new_a) {
        flow.share *= std::min(1.0, old_a / new_a);
        flow.hold_s = std::min(flow.hold_s, settings_.ride_through_s);
        return flow;
    };
    charge_.restore(fitted(memory.charge, memory.full_charge_a, settings_.charge_current_a));
    discharge_.restore(
        fitted(memory.discharge, memory.full_discharge_a, settings_.discharge_current_a));
}

void ChargeLimiter::update(const PackStatus& status, Instant now) {
    const double elapsed_s = std::max(0.0, to_seconds(now - limits_.at));
    charge_.pass(elapsed_s);
    discharge_.pass(elapsed_s);
    const std::string_view doubt = doubt_about(status, pack_.measures_current, now);
    if (doubt.empty()) {
        // A gap in the readings does not count towards any timer or ramp.
        follow(status, limits_.is_fresh ? elapsed_s : to_seconds(blind_update_interval), now);
    } else {
        ride_through(status, doubt, elapsed_s);
    }
    limits_.is_fresh = doubt.empty();
    publish(now);
}

Instant ChargeLimiter::next_update() const {
    if (limits_.is_fresh || (!limits_.is_held && voltage_.state().limit_v <= settings_.float_v)) {
        return Instant::max();
    }
    Duration wait = blind_update_interval;
    for (const double left_s : {limits_.charge.valid_for_s, limits_.discharge.valid_for_s}) {
        wait = left_s > 0 ? std::min(wait, from_seconds(left_s) + 1ms) : wait;
    }
    return limits_.at + wait;
}

ChargeLimiter::Extremes ChargeLimiter::extremes_of(const Sample& sample) {
    Extremes seen;
    for (const double cell_v : sample.cell_voltages_v) {
        seen.lowest_v = std::fmin(seen.lowest_v, cell_v);
        seen.highest_v = std::fmax(seen.highest_v, cell_v);
    }
    for (const double sensor_c : sample.temperatures_c) {
        seen.coldest_c = std::fmin(seen.coldest_c, sensor_c);
        seen.hottest_c = std::fmax(seen.hottest_c, sensor_c);
    }
    return seen;
}

void ChargeLimiter::follow(const PackStatus& status, double elapsed_s, Instant now) {
    const Sample& sample = status.sample;
    Extremes seen = extremes_of(sample);
    seen.highest_v = sag_.highest_v(sample, now);
    stage_.update(status, settings_, elapsed_s);

    const Throttle::Evidence inward = charge_evidence(sample, seen);
    charge_.follow(inward, rising_s(charge_, elapsed_s),
                   charge_hold_s(status, seen.highest_v, inward.margins.cell));
    // An inverter that has run on through a reboot must not be throttled by the first limits.
    const Throttle::Evidence outward = discharge_evidence(sample, seen);
    discharge_.follow(outward, has_had_data_ ? rising_s(discharge_, elapsed_s) : at_once_s,
                      outward.margins.cell >= low_cell_margin_to_hold
                          ? hold_s(status.estimate.state_of_charge, settings_.discharge_current_a)
                          : 0);
    has_had_data_ = true;
    limits_.wants_charge = outward.margins.cell < (limits_.wants_charge ? 1 : 0);

    const auto& cells_v = sample.cell_voltages_v;
    voltage_.follow({.mean_v = std::reduce(cells_v.begin(), cells_v.end()) /
                               static_cast<double>(cells_v.size()),
                     .highest_v = seen.highest_v,
                     .may_be_charging = !(sample.current_a <= rest_current_a(pack_.capacity_ah)),
                     .is_floating = stage_.stage() == Stage::floating,
                     .is_stopped = charge_.is_stopped()},
                    settings_, elapsed_s);
}

void ChargeLimiter::ride_through(const PackStatus& status, std::string_view doubt,
                                 double elapsed_s) {
    const Sample& sample = status.sample;
    if (sample.alarms.overlaps(chip_faults)) {
        charge_.pass(settings_.ride_through_s);
        discharge_.pass(settings_.ride_through_s);
    }
    const Extremes seen = extremes_of(sample);
    charge_.ride_through(charge_evidence(sample, seen), doubt);
    discharge_.ride_through(discharge_evidence(sample, seen), doubt);
    stage_.interrupt();
    sag_.interrupt();
    if (charge_.is_stopped()) {
        voltage_.retreat(settings_, elapsed_s);
    }
}

/// A pack that rejoins its bank skips the ramp. Rising from zero, it would throttle the others.
double ChargeLimiter::rising_s(const Throttle& flow, double elapsed_s) const {
    const bool was_passed_over =
        flow.state().is_cut_off || (orders_.is_out_of_service && !limits_.is_fresh);
    return orders_.is_in_bank && was_passed_over ? at_once_s : elapsed_s;
}

// In a bank a block counts only once the FET is open, or it would stop the other packs until then.
Throttle::Evidence ChargeLimiter::charge_evidence(const Sample& sample,
                                                  const Extremes& seen) const {
    const double taper_v = 2 * (settings_.high_cell_v - settings_.charge_v);
    Throttle::Evidence evidence{
        .margins = {.cell = (settings_.high_cell_v - seen.highest_v) / taper_v,
                    .cold = (seen.coldest_c - settings_.charge_min_c) / temperature_taper_k,
                    .heat = (settings_.charge_max_c - seen.hottest_c) / temperature_taper_k},
        .alarms = sample.alarms,
        .fet_is_open = pack_.has_fets && sample.charge_fet_on == false,
        .current_flows = sample.current_a > leaking_fet_a()};
    const double empty_v = traits_of(pack_.chemistry).empty_v;
    if (orders_.blocks_charge && !orders_.is_in_bank) {
        evidence.most_share = 0;
        evidence.other_reason = limit_reason::charge_block;
    } else if (seen.lowest_v < empty_v) {
        evidence.most_share = seen.lowest_v < ruined_share * empty_v ? 0 : precharge_share;
        evidence.other_reason = limit_reason::deep_discharge;
    }
    return evidence;
}

Throttle::Evidence ChargeLimiter::discharge_evidence(const Sample& sample,
                                                     const Extremes& seen) const {
    const double taper_v = std::min(discharge_taper_v, settings_.recharge_v - settings_.low_cell_v);
    return {.margins = {.cell = (seen.lowest_v - settings_.low_cell_v) / taper_v,
                        .cold = (seen.coldest_c - settings_.discharge_min_c) / temperature_taper_k,
                        .heat = (settings_.discharge_max_c - seen.hottest_c) / temperature_taper_k},
            .alarms = sample.alarms,
            .fet_is_open = pack_.has_fets && sample.discharge_fet_on == false,
            .current_flows = sample.current_a < -leaking_fet_a(),
            .most_share = orders_.blocks_discharge && !orders_.is_in_bank ? 0.0 : 1.0,
            .other_reason = limit_reason::discharge_block};
}

/// More than a sensor's offset, and more than an open FET lets through.
double ChargeLimiter::leaking_fet_a() const {
    return 5 * rest_current_a(pack_.capacity_ah);
}

double ChargeLimiter::charge_hold_s(const PackStatus& status, double highest_v,
                                    double cell_margin) const {
    const auto& [limit_v, ramp_v, pack_v] = voltage_.state();
    const bool is_floating = stage_.stage() == Stage::floating;
    if (cell_margin >= high_cell_margin_to_hold) {
        const double room = is_floating ? 1 : 1 - status.estimate.state_of_charge;
        return hold_s(room, settings_.charge_current_a);
    }
    // Nearer the top, hold only if the highest cell stays under its bound even when it takes the
    // whole rise that CVL allows the pack.
    const double rise_v = (limit_v - pack_v) * static_cast<double>(pack_.cell_count);
    const bool voltage_guards_cell = cell_margin >= high_cell_margin_to_hold_by_voltage &&
                                     highest_v + rise_v < settings_.high_cell_v;
    return is_floating && voltage_guards_cell ? settings_.ride_through_s : 0;
}

/// `spare_charge` is a share of the capacity, and may be unknown.
double ChargeLimiter::hold_s(double spare_charge, double current_a) const {
    const double spare_s = 3600 * share_for_a_hold * spare_charge * pack_.capacity_ah / current_a;
    return std::max(0.0, std::fmin(settings_.ride_through_s, spare_s));
}

void ChargeLimiter::publish(Instant now) {
    const auto cell_count = static_cast<double>(pack_.cell_count);
    const double cell_v = std::max(voltage_.state().limit_v, settings_.low_cell_v);
    limits_.at = now;
    limits_.charge_voltage_v = rounded_down(cell_count * cell_v, 100);
    limits_.discharge_voltage_v = rounded_down(cell_count * settings_.low_cell_v, 100);
    limits_.charge = charge_.limit(settings_.charge_current_a);
    limits_.discharge = discharge_.limit(settings_.discharge_current_a);
    limits_.stage = stage_.stage();
    limits_.is_held =
        !limits_.is_fresh && (limits_.charge.valid_for_s > 0 || limits_.discharge.valid_for_s > 0);
    limits_.cuts = {};
    if (limits_.is_fresh || limits_.is_held) {
        limits_.cuts.insert(charge_.cuts());
        limits_.cuts.insert(discharge_.cuts());
    }
    limits_.wants_full_charge = stage_.state().wants_full_charge;
}

LimiterMemory ChargeLimiter::memory() const {
    return {.stage = stage_.state(),
            .voltage = voltage_.state(),
            .charge = charge_.state(),
            .discharge = discharge_.state(),
            .full_charge_a = settings_.charge_current_a,
            .full_discharge_a = settings_.discharge_current_a,
            .wants_charge = limits_.wants_charge};
}

bool ChargeLimiter::restore(const LimiterMemory& memory, std::optional<Duration> gap) {
    if (!is_possible(memory)) {
        return false;
    }
    stage_.restore(memory.stage);
    const Instant now = limits_.at;
    if (gap && *gap <= longest_restart) {
        adopt_flows(memory);
        voltage_.restore(memory.voltage);
        limits_.wants_charge = memory.wants_charge;
        limits_.at -= *gap;
    }
    update(PackStatus(pack_.cell_count), now);
    return true;
}

}  // namespace cellkeeper
