#include "sim/battery.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace cellkeeper::sim {
namespace {

constexpr double reference_c = 25;
constexpr double self_discharge_doubling_k = 10;
constexpr double warming_time_s = 7200;
constexpr double least_surface = 0.01;  ///< below it, the resistance rises no further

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
        cells_.push_back(make_cell(traits));
    }
    refresh();
}

double Battery::resistance_ohm() const {
    double sum_ohm = 0;
    for (std::size_t cell = 0; cell < cell_count(); ++cell) {
        sum_ohm += resistance_ohm(cell);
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
        include(found, inner_voltage_v(cell, state) + drop_v(cell, current_a));
    }
    return found;
}

void Battery::set_rest_voltage(std::size_t cell, double voltage_v) {
    cells_[cell].state = {.state_of_charge = model_.state_of_charge_at(voltage_v)};
    refresh();
}

void Battery::replace_cell(std::size_t cell, const CellTraits& traits) {
    cells_[cell] = make_cell(traits);
    refresh();
}

void Battery::set_losses(std::size_t cell, double self_discharge_a, double leakage_a) {
    cells_[cell].traits.self_discharge_a = self_discharge_a;
    cells_[cell].traits.leakage_a = leakage_a;
    apply_gradient(cells_[cell]);
}

void Battery::set_gradient(double factor) {
    gradient_ = factor;
    for (Cell& cell : cells_) {
        apply_gradient(cell);
    }
}

void Battery::set_temperature(double temperature_c) {
    room_c_ = temperature_c;
    const double warmer_k = this->temperature_c() - reference_c;
    resistance_factor_ = std::exp(-model_.resistance_fall_per_k * warmer_k);
    self_discharge_factor_ = std::exp2(warmer_k / self_discharge_doubling_k);
    if (const auto& kinetics = model_.kinetics) {
        const double colder_k = std::max(0.0, -warmer_k);
        transfer_factor_ = std::exp(-kinetics->transfer_fall_per_k * warmer_k);
        slowness_ = std::exp(-kinetics->diffusion_slowing_per_k * warmer_k);
        lead_factor_ = std::exp(kinetics->lead_growth_per_k2 * colder_k * colder_k);
        cold_hysteresis_v_ = kinetics->hysteresis_v_per_k2 * colder_k * colder_k;
    }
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

Battery::Cell Battery::make_cell(const CellTraits& traits) const {
    Cell cell{.traits = traits,
              .state = {.state_of_charge = traits.state_of_charge, .branch = traits.branch}};
    apply_gradient(cell);
    return cell;
}

void Battery::apply_gradient(Cell& cell) const {
    const CellTraits& traits = cell.traits;
    const double warmer_k = traits.warmer_k * gradient_;
    cell.scale_per_ah =
        traits.resistance_factor * std::exp(-model_.resistance_fall_per_k * warmer_k) / rated_ah_;
    cell.self_discharge_a =
        traits.self_discharge_a * std::exp2(warmer_k / self_discharge_doubling_k);
    if (const auto& kinetics = model_.kinetics) {
        cell.transfer_ohm = kinetics->transfer_ohm_ah * traits.resistance_factor *
                            std::exp(-kinetics->transfer_fall_per_k * warmer_k) / rated_ah_;
        cell.slowness =
            traits.diffusion_factor * std::exp(-kinetics->diffusion_slowing_per_k * warmer_k);
    }
}

Battery::Step Battery::step_of(Duration duration) const {
    if (duration == last_step_.duration) {
        return last_step_;
    }
    const double seconds = to_seconds(duration);
    Step step{.duration = duration,
              .hours = to_hours(duration),
              .seconds = seconds,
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
    const double span = model_.hysteresis_span * cell.traits.hysteresis_span_factor;
    const double crossed = std::min(1.0, moved / (span + moved / 2));
    state.branch += (std::copysign(1.0, change) - state.branch) * crossed;

    const double drive = current_a * scale_per_ah(cell);
    for (std::size_t each = 0; each < state.relaxing_v.size(); ++each) {
        const double gap_v =
            drive * model_.relaxations[each].resistance_ohm_ah - state.relaxing_v[each];
        // A long rest would otherwise end in subnormal numbers, which are slow.
        state.relaxing_v[each] += std::abs(gap_v) > 1e-12 ? gap_v * step.relaxed[each] : 0;
    }
    if (model_.kinetics) {
        diffuse(cell, state, step, change);
    }
}

void Battery::diffuse(const Cell& cell, State& state, const Step& step, double change) const {
    const double slowness = cell.slowness * slowness_;
    for (std::size_t each = 0; each < state.surface_leads.size(); ++each) {
        const DiffusionMode& mode = model_.kinetics->diffusion[each];
        const double time_constant_s = mode.time_constant_s * slowness;
        // An exact step would use exp(-x) for x = seconds / time constant. This has
        // 1 / (1 + x + x^2 / 2), which is as stable and settles at the same lead.
        const double half_on_s = time_constant_s + step.seconds / 2;
        const double weight_s2 = time_constant_s * time_constant_s;
        double& lead = state.surface_leads[each];
        lead = (lead * weight_s2 + change * mode.lead_s * slowness * lead_factor_ * half_on_s) /
               (weight_s2 + step.seconds * half_on_s);
        lead = std::abs(lead) > 1e-12 ? lead : 0;
    }
}

double Battery::surface_of(const State& state) {
    const double bulk = state.state_of_charge;
    const double lead =
        std::accumulate(state.surface_leads.begin(), state.surface_leads.end(), 0.0);
    // Small particles empty first and leave the current to the larger ones, so the surface only
    // approaches empty.
    return lead < 0 && bulk > 0 ? bulk * bulk / (bulk - lead) : bulk + lead;
}

double Battery::inner_voltage_v(const Cell& cell, State& state) const {
    const Curve& curve = cell.traits.curve.empty() ? model_.curve : cell.traits.curve;
    double sum_v = voltage_on(curve, surface_of(state), state.branch, state.segment) +
                   state.branch * cold_hysteresis_v_;
    for (const double relaxing_v : state.relaxing_v) {
        sum_v += relaxing_v;
    }
    return sum_v;
}

void Battery::refresh() {
    any_full_ = false;
    any_empty_ = false;
    for (Cell& cell : cells_) {
        cell.inner_v = inner_voltage_v(cell, cell.state);
        if (model_.kinetics) {
            cell.emptiness_factor = 1 + model_.kinetics->transfer_doubling_soc /
                                            std::max(surface_of(cell.state), least_surface);
        }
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
