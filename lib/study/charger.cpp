#include "study/charger.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "study/truth.hpp"

namespace cellkeeper::study {
namespace {

constexpr double regulation_v = 0.0002;
constexpr int max_refinements = 30;
constexpr double soc_deadband = 0.02;
constexpr double rebulk_soc = 0.9;
constexpr double chilly_c = 10;
constexpr double most_undershoot_v = 0.2;

/// The constant voltage and the high cut-off.
std::pair<double, double> top_voltages_v(Chemistry chemistry) {
    if (chemistry == Chemistry::lfp) {
        return {3.45, 3.60};
    }
    return chemistry == Chemistry::lto ? std::pair{2.65, 2.75} : std::pair{4.10, 4.18};
}

/// The current at which a rising `excess_v` reaches 0, given that it is `high_v` at `high_a`. This
/// is false position, with the Illinois rule against an end that sticks.
double solve_current_a(double high_a, double high_v, const auto& excess_v) {
    double low_a = 0;
    double low_v = excess_v(low_a);
    if (low_v >= 0) {
        return 0;
    }
    for (int round = 0; round < max_refinements; ++round) {
        const double trial_a = low_a + (high_a - low_a) * low_v / (low_v - high_v);
        const double trial_v = excess_v(trial_a);
        if (std::abs(trial_v) < regulation_v) {
            return trial_a;
        }
        if (trial_v < 0) {
            low_a = trial_a;
            low_v = trial_v;
            high_v /= 2;
        } else {
            high_a = trial_a;
            high_v = trial_v;
        }
    }
    return low_a;
}

}  // namespace

ChargerLimits charger_limits(Chemistry chemistry, double rated_ah) {
    const auto [constant_v, high_cutoff_v] = top_voltages_v(chemistry);
    const sim::CellModel cell = sim::realistic_cell(chemistry);
    // What a cell with a tenth of its charge reads at a tenth of C.
    const double low_v = cell.rest_voltage_v(0.1, -1) - 0.1 * cell.lasting_resistance_ohm_ah();
    return {.charge_a = 0.3 * rated_ah,
            .discharge_a = 0.4 * rated_ah,
            .constant_v = constant_v,
            .high_cutoff_v = high_cutoff_v,
            .low_cutoff_v = low_v,
            .restart_v = low_v + 0.06};
}

double Charger::choose_current_a(const sim::Battery& battery, double surplus_w, Duration step) {
    const auto now = battery.voltages();
    charge_stopped_ = charge_stopped_ && now.highest_v > limits_.constant_v;
    discharge_stopped_ =
        now.lowest_v < (discharge_stopped_ ? limits_.restart_v : limits_.low_cutoff_v);
    if (limits_.never_full() || limits_.lowest_soc > 0 || absorbed_ > Duration{}) {
        follow_state_of_charge(battery);
    }

    const double wanted_a =
        std::clamp(surplus_w / now.sum_v, -limits_.discharge_a, limits_.charge_a);
    if (wanted_a <= 0) {
        return discharge_stopped_ || at_lowest_soc_ ? 0
                                                    : limit_discharge_a(battery, wanted_a, step);
    }
    const bool refused = charge_stopped_ || at_highest_soc_ || battery.temperature_c() < 0;
    return refused ? 0 : limit_charge_a(battery, wanted_a, step);
}

/// The surface of a cold cell can empty within one step, which a real inverter would not wait for.
double Charger::limit_discharge_a(const sim::Battery& battery, double wanted_a, Duration step) {
    if (battery.model().kinetics && battery.temperature_c() < chilly_c) {
        discharge_stopped_ = battery.voltages_after(step, wanted_a).lowest_v <
                             limits_.low_cutoff_v - most_undershoot_v;
    }
    return discharge_stopped_ ? 0 : wanted_a;
}

void Charger::follow_state_of_charge(const sim::Battery& battery) {
    const double soc = Truth(battery).state_of_charge();
    at_highest_soc_ =
        limits_.never_full() && soc > limits_.highest_soc - (at_highest_soc_ ? soc_deadband : 0);
    at_lowest_soc_ = soc < limits_.lowest_soc + (at_lowest_soc_ ? soc_deadband : 0);
    if (soc < rebulk_soc) {
        absorbed_ = {};
    }
}

double Charger::limit_charge_a(const sim::Battery& battery, double offered_a, Duration step) {
    const double target_v = floating() ? limits_.float_v : limits_.constant_v;
    bool highest_binds = false;
    const auto excess_v = [&](double current_a) {
        const auto after = battery.voltages_after(step, current_a);
        const double mean_over_v =
            after.sum_v / static_cast<double>(battery.cell_count()) - target_v;
        const double highest_over_v = after.highest_v - limits_.high_cutoff_v;
        highest_binds = highest_over_v > mean_over_v;
        return std::max(mean_over_v, highest_over_v);
    };
    // A cell that has not crossed its hysteresis is full before it shows the cut-off voltage.
    const double filling_a =
        0.999 * std::max(0.0, Truth(battery).least_headroom_ah) / to_hours(step);
    const double most_a = std::min(offered_a, filling_a);
    const double most_excess_v = excess_v(most_a);
    if (most_excess_v <= 0) {
        charge_stopped_ = filling_a < offered_a;
        return most_a;
    }
    const double current_a = solve_current_a(most_a, most_excess_v, excess_v);
    charge_stopped_ = highest_binds;
    if (limits_.absorption) {
        absorbed_ += step;
    }
    return current_a;
}

}  // namespace cellkeeper::study
