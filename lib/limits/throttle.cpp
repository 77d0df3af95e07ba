#include "limits/throttle.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "limits/limit_reasons.hpp"

namespace cellkeeper {
namespace {

/// Stopping the current clears many an alarm, which would otherwise come straight back.
constexpr double rest_after_alarm_s = 30;

constexpr double closing_margin = 0.02;
constexpr double cell_reopening_margin = 0.5;
constexpr double temperature_reopening_margin = 0.3;
constexpr double temperature_warning_margin = 0.505;
constexpr double warning_hysteresis = 0.15;
constexpr double temperature_margin_to_hold = 0.55;

constexpr Alarms stopping_alarms{Alarm::short_circuit, Alarm::overtemperature,
                                 Alarm::die_overtemperature, Alarm::permanent_failure,
                                 Alarm::fuse_triggered};

}  // namespace

// A level pack ends every charge at half of the current, which must not raise a warning.
const Direction Direction::charge{
    .alarms = {Alarm::cell_overvoltage, Alarm::charge_overcurrent, Alarm::undertemperature},
    .rise_time_s = 60,
    .cell_warning_share = 0.3,
    .cell_cut = Cut::high_cell,
    .cold_cut = Cut::charge_cold,
    .heat_cut = Cut::charge_hot,
    .cell_reason = limit_reason::high_cell,
    .fet_reason = limit_reason::charge_fet};

const Direction Direction::discharge{
    .alarms = {Alarm::cell_undervoltage, Alarm::discharge_overcurrent},
    .rise_time_s = 10,
    .cell_warning_share = 0.505,
    .cell_cut = Cut::low_cell,
    .cold_cut = Cut::discharge_cold,
    .heat_cut = Cut::discharge_hot,
    .cell_reason = limit_reason::low_cell,
    .fet_reason = limit_reason::discharge_fet};

double Throttle::Taper::share(double margin, double reopening_margin, double warning_margin) {
    is_closed = margin < (is_closed ? reopening_margin : closing_margin);
    warns = is_closed || margin < warning_margin + (warns ? warning_hysteresis : 0);
    return is_closed ? 0 : margin;
}

void Throttle::pass(double seconds) {
    state_.hold_s = std::max(0.0, state_.hold_s - seconds);
    state_.rest_s = std::max(0.0, state_.rest_s - seconds);
}

void Throttle::follow(const Evidence& evidence, double rising_s, double hold_s) {
    const Margins& margins = evidence.margins;
    const double risen = std::exchange(state_.share, 1) + rising_s / direction_->rise_time_s;
    reason_ = {};
    cap(state_.cold.share(margins.cold, temperature_reopening_margin, temperature_warning_margin),
        limit_reason::cold);
    cap(state_.heat.share(margins.heat, temperature_reopening_margin, temperature_warning_margin),
        limit_reason::heat);
    cap(state_.cell.share(margins.cell, cell_reopening_margin, direction_->cell_warning_share),
        direction_->cell_reason);
    cap(evidence.most_share, evidence.other_reason);
    state_.hold_s = std::min(margins.cold, margins.heat) >= temperature_margin_to_hold ? hold_s : 0;
    take_alarms_and_fet(evidence);
    state_.is_cut_off = evidence.fet_is_open && !evidence.current_flows;
    cap(risen, limit_reason::rising);
    if (is_stopped() && !state_.is_cut_off) {
        state_.hold_s = 0;
    }
}

void Throttle::ride_through(const Evidence& evidence, std::string_view doubt) {
    const auto heed = [this](double margin, std::string_view reason) {
        if (margin < closing_margin) {
            state_.hold_s = 0;
        }
        cap(margin, reason);
    };
    heed(evidence.margins.cold, limit_reason::cold);
    heed(evidence.margins.heat, limit_reason::heat);
    heed(evidence.margins.cell, direction_->cell_reason);
    cap(evidence.most_share, evidence.other_reason);
    take_alarms_and_fet(evidence);
    if (state_.hold_s <= 0 || (is_stopped() && !state_.is_cut_off)) {
        state_.share = state_.hold_s = 0;
        state_.is_cut_off = false;
        reason_ = doubt;
    } else if (reason_.empty() && state_.share < 1) {
        reason_ = limit_reason::held;
    }
}

void Throttle::take_alarms_and_fet(const Evidence& evidence) {
    if (evidence.alarms.overlaps(stopping_alarms) || evidence.alarms.overlaps(direction_->alarms)) {
        state_.rest_s = rest_after_alarm_s;
    }
    if (state_.rest_s > 0) {
        state_.share = state_.hold_s = 0;
        reason_ = limit_reason::alarm;
    }
    cap(evidence.fet_is_open ? 0 : 1, direction_->fet_reason);
}

void Throttle::cap(double most_share, std::string_view reason) {
    if (most_share < state_.share) {
        state_.share = std::max(0.0, most_share);
        reason_ = reason;
    }
}

FlowLimit Throttle::limit(double full_a) const {
    return {.current_a = rounded_down(rounded_down(state_.share, 100) * full_a, 1000),
            .reason = std::string(reason_),
            .valid_for_s = state_.hold_s,
            .is_cut_off = state_.is_cut_off};
}

Cuts Throttle::cuts() const {
    Cuts cuts;
    cuts.set(direction_->cell_cut, state_.cell.warns);
    cuts.set(direction_->cold_cut, state_.cold.warns);
    cuts.set(direction_->heat_cut, state_.heat.warns);
    return cuts;
}

}  // namespace cellkeeper
