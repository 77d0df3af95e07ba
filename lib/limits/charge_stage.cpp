#include "limits/charge_stage.hpp"

#include <algorithm>
#include <cmath>

namespace cellkeeper {
namespace {

constexpr double finishing_time_s = 600;
constexpr double tail_current_per_h = 0.05;

// A load makes the voltage sag, so it has to stay low for longer then.
constexpr double light_current_per_h = 0.02;
constexpr double resting_low_time_s = 60;
constexpr double loaded_low_time_s = 600;
/// Below LFP's upper plateau, a voltage does tell of the charge.
constexpr double lowest_plateau_v = 3.28;
constexpr double vaguest_useful_charge = 0.1;
constexpr double longest_blind_float_s = 24 * 3600;

constexpr double uncertainty_that_needs_full = 0.03;
constexpr double most_intervals_without_full = 4;

void time_while(bool condition, double& lasted_s, double elapsed_s) {
    lasted_s = condition ? lasted_s + elapsed_s : 0;
}

/// The state of charge, unless it is too uncertain. A gauge's has no uncertainty, and is used.
double useful_charge(const Estimate& estimate) {
    return estimate.uncertainty > vaguest_useful_charge ? unknown : estimate.state_of_charge;
}

}  // namespace

void ChargeStage::update(const PackStatus& status, const LimitSettings& settings,
                         double elapsed_s) {
    const Sample& sample = status.sample;
    const double highest_v = std::ranges::max(sample.cell_voltages_v);
    // Short of the charge voltage, or a charger that reads a little high would hold for ever.
    const bool at_top = highest_v >= std::lerp(settings.float_v, settings.charge_v, 0.75);
    const bool balancing = !status.wanted.empty() || !sample.bleeding.empty();
    const bool filling = sample.current_a > tail_current_per_h * capacity_ah_;
    const bool is_low = highest_v < settings.recharge_v;
    time_while(at_top && !balancing && !filling, finished_s_, elapsed_s);
    time_while(is_low, low_s_, elapsed_s);
    time_while(is_low && sample.current_a > -light_current_per_h * capacity_ah_, resting_low_s_,
               elapsed_s);
    state_.in_stage_s += elapsed_s;
    state_.since_full_s += elapsed_s;
    state_.top_charge = std::fmax(state_.top_charge, useful_charge(status.estimate));
    state_.wants_full_charge =
        settings.full_charge_interval_s > 0 &&
        (state_.wants_full_charge || needs_full_charge(status.estimate, settings));

    if (stage() == Stage::charging) {
        if (at_top) {
            enter(Stage::holding);
        }
    } else if (has_been_drawn_on(status, settings) ||
               (state_.is_floating && state_.wants_full_charge)) {
        enter(Stage::charging);
    } else if (stage() == Stage::holding &&
               (finished_s_ >= finishing_time_s || state_.in_stage_s >= settings.max_hold_s)) {
        enter(Stage::floating);
    }
}

void ChargeStage::enter(Stage stage) {
    state_.has_topped_out = stage != Stage::charging;
    state_.is_floating = stage == Stage::floating;
    state_.in_stage_s = 0;
    if (state_.is_floating) {
        state_.since_full_s = 0;
        state_.wants_full_charge = false;
    } else {
        state_.top_charge = unknown;
    }
}

bool ChargeStage::has_been_drawn_on(const PackStatus& status, const LimitSettings& settings) const {
    if (resting_low_s_ >= resting_low_time_s) {
        return true;
    }
    const bool voltage_can_tell = !is_flat_ || settings.recharge_v < lowest_plateau_v;
    const double drawn = state_.top_charge - useful_charge(status.estimate);
    if (!is_known(drawn)) {
        return low_s_ >= loaded_low_time_s ||
               (!voltage_can_tell && state_.in_stage_s >= longest_blind_float_s);
    }
    return drawn >= settings.recharge_depth && (!voltage_can_tell || low_s_ >= loaded_low_time_s);
}

/// Only a flat curve hides the state of charge and the cells' differences until the top.
bool ChargeStage::needs_full_charge(const Estimate& estimate, const LimitSettings& settings) const {
    const double intervals = state_.since_full_s / settings.full_charge_interval_s;
    if (!is_flat_ || intervals < 1) {
        return false;
    }
    const auto awaits_confirmation = [](const CellEstimate& cell) {
        return cell.excess_ah > cell.allowance_ah;
    };
    return intervals >= most_intervals_without_full || !estimate.excess_known ||
           estimate.uncertainty > uncertainty_that_needs_full ||
           std::ranges::any_of(estimate.cells, awaits_confirmation);
}

Stage ChargeStage::stage() const {
    if (state_.is_floating) {
        return Stage::floating;
    }
    return state_.has_topped_out ? Stage::holding : Stage::charging;
}

}  // namespace cellkeeper
