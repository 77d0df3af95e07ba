#include "sim/battery.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace cellkeeper::sim {
namespace {

constexpr double reference_c = 25;
constexpr double self_discharge_doubling_k = 10;
constexpr double warming_time_s = 7200;

constexpr Battery::Voltages no_voltages{.lowest_v = std::numeric_limits<double>::infinity(),
                                        .highest_v = -std::numeric_limits<double>::infinity()};

void include(Battery::Voltages& voltages, double cell_v) {
    voltages.sum_v += cell_v;
    voltages.lowest_v = std::min(voltages.lowest_v, cell_v);
    voltages.highest_v = std::max(voltages.highest_v, cell_v);
}

}  // namespace

Battery::Battery(Chemistry chemistry, double capacity_ah, std::span<const double> rest_voltages_v)
    : Battery(ideal_cell(chemistry), capacity_ah,
              std::vector(rest_voltages_v.size(), CellTraits{.capacity_ah = capacity_ah})) {
    for (std::size_t cell = 0; cell < cell_count(); ++cell) {
        set_rest_voltage(cell, rest_voltages_v[cell]);
    }
}

Battery::Battery(CellModel model, double rated_ah, std::span<const CellTraits> cells)
    : model_(std::move(model)), rated_ah_(rated_ah) {
    for (const CellTraits& traits : cells) {
        const double warmth_factor = std::exp(-model_.resistance_fall_per_k * traits.warmer_k);
        cells_.push_back(
            {.traits = traits,
             .scale_per_ah = traits.resistance_factor * warmth_factor / rated_ah,
             .self_discharge_a =
                 traits.self_discharge_a * std::exp2(traits.warmer_k / self_discharge_doubling_k),
             .state = {.state_of_charge = traits.state_of_charge, .branch = traits.branch}});
    }
    refresh();
}

double Battery::resistance_ohm() const {
    double sum_ohm = 0;
    for (const Cell& cell : cells_) {
        sum_ohm += model_.resistance_ohm_ah * scale_per_ah(cell);
    }
    return sum_ohm;
}

Battery::Voltages Battery::voltages() const {
    Voltages found = no_voltages;
    for (std::size_t cell = 0; cell < cell_count(); ++cell) {
        include(found, voltage_v(cell));
    }
    return found;
}

Battery::Voltages Battery::voltages_after(Duration duration, double current_a) const {
    const Step step = step_of(duration);
    Voltages found = no_voltages;
    for (const Cell& cell : cells_) {
        State state = cell.state;
        advance(cell, state, step, current_a);
        include(found,
                inner_voltage_v(state) + current_a * model_.resistance_ohm_ah * scale_per_ah(cell));
    }
    return found;
}

void Battery::set_rest_voltage(std::size_t cell, double voltage_v) {
    cells_[cell].state = {.state_of_charge = model_.state_of_charge_at(voltage_v)};
    refresh();
}

void Battery::set_temperature(double temperature_c) {
    room_c_ = temperature_c;
    const double warmer_k = this->temperature_c() - reference_c;
    resistance_factor_ = std::exp(-model_.resistance_fall_per_k * warmer_k);
    self_discharge_factor_ = std::exp2(warmer_k / self_discharge_doubling_k);
}

void Battery::run(Duration duration, std::span<const double> bleed_currents_a) {
    last_step_ = step_of(duration);
    const double pack_current_a = current_a();
    for (std::size_t cell = 0; cell < cell_count(); ++cell) {
        advance(cells_[cell], cells_[cell].state, last_step_,
                pack_current_a - bleed_currents_a[cell]);
    }
    refresh();

    const double rate_per_h = pack_current_a / rated_ah_;
    const double heat_w_per_ah =
        rate_per_h * rate_per_h * model_.lasting_resistance_ohm_ah() * resistance_factor_;
    heating_k_ += (heat_w_per_ah * model_.heating_k_ah_per_w - heating_k_) * last_step_.warmed;
    set_temperature(room_c_);
}

Battery::Step Battery::step_of(Duration duration) const {
    if (duration == last_step_.duration) {
        return last_step_;
    }
    const double seconds = to_seconds(duration);
    Step step{.duration = duration,
              .hours = to_hours(duration),
              .warmed = -std::expm1(-seconds / warming_time_s)};
    for (std::size_t each = 0; each < step.relaxed.size(); ++each) {
        step.relaxed[each] = -std::expm1(-seconds / model_.relaxations[each].time_constant_s);
    }
    return step;
}

void Battery::advance(const Cell& cell, State& state, const Step& step, double current_a) const {
    const double stored_a = current_a > 0 ? current_a * cell.traits.efficiency : current_a;
    const double lost_a =
        state.state_of_charge > 0
            ? cell.self_discharge_a * self_discharge_factor_ + cell.traits.leakage_a
            : 0;
    const double change = (stored_a - lost_a) * step.hours / cell.traits.capacity_ah;
    state.state_of_charge += change;

    // 1 - exp(-moved / span), near enough and far quicker.
    const double moved = std::abs(change);
    const double crossed = std::min(1.0, moved / (model_.hysteresis_span + moved / 2));
    state.branch += (std::copysign(1.0, change) - state.branch) * crossed;

    const double drive = current_a * scale_per_ah(cell);
    for (std::size_t each = 0; each < state.relaxing_v.size(); ++each) {
        const double gap_v =
            drive * model_.relaxations[each].resistance_ohm_ah - state.relaxing_v[each];
        // A long rest would otherwise end in subnormal numbers, which are slow.
        state.relaxing_v[each] += std::abs(gap_v) > 1e-12 ? gap_v * step.relaxed[each] : 0;
    }
}

double Battery::inner_voltage_v(State& state) const {
    double sum_v = model_.rest_voltage_v(state.state_of_charge, state.branch, state.segment);
    for (const double relaxing_v : state.relaxing_v) {
        sum_v += relaxing_v;
    }
    return sum_v;
}

void Battery::refresh() {
    any_full_ = false;
    any_empty_ = false;
    for (Cell& cell : cells_) {
        cell.inner_v = inner_voltage_v(cell.state);
        any_full_ = any_full_ || cell.state.state_of_charge >= 1;
        any_empty_ = any_empty_ || cell.state.state_of_charge <= 0;
    }
}

std::vector<double> unbalanced_voltages_v(Chemistry chemistry, std::size_t cell_count) {
    constexpr std::array leads_v{0.003, 0.062, 0.0, 0.041, 0.005, 0.002, 0.053, 0.004, 0.034};
    std::vector<double> voltages_v;
    voltages_v.reserve(cell_count);
    for (std::size_t cell = 0; cell < cell_count; ++cell) {
        voltages_v.push_back(traits_of(chemistry).knee_v + 0.01 + leads_v[cell % leads_v.size()]);
    }
    return voltages_v;
}

}  // namespace cellkeeper::sim
