#include "sim/board.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "core/units.hpp"

namespace cellkeeper::sim {
namespace {

/// How much warmer than the cells a thermistor runs.
double warming_k(NtcPlace place, double current_a) {
    constexpr double fets_at_100_a_k = 25;
    constexpr double shunt_at_100_a_k = 15;
    if (place == NtcPlace::cells) {
        return 0;
    }
    return (place == NtcPlace::fets ? fets_at_100_a_k : shunt_at_100_a_k) *
           std::pow(current_a / 100, 2);
}

}  // namespace

std::string pin_on(std::size_t chip, const std::string& pin) {
    return chip == 0 ? pin : std::to_string(chip + 1) + ':' + pin;
}

double Ripple::mean_over(Instant from, Duration length) const {
    const double half_angle = std::numbers::pi * frequency_hz * to_seconds(length);
    const double turns = std::fmod(frequency_hz * to_seconds(from.time_since_epoch()), 1);
    const double damping = half_angle > 0 ? std::sin(half_angle) / half_angle : 1;
    return damping * std::sin(2 * std::numbers::pi * turns + half_angle);
}

Board::Board(Battery battery, Wiring wiring, Instant now)
    : battery_(std::move(battery)),
      wiring_(std::move(wiring)),
      switches_(battery_.cell_count()),
      mean_currents_a_(battery_.cell_count()),
      now_(now) {
    if (wiring_.power_path) {
        circuit_.emplace(*wiring_.power_path, battery_, now);
    }
}

std::optional<std::size_t> Board::cell_on(unsigned input) const {
    const auto found = std::ranges::lower_bound(wiring_.inputs, input);
    if (found == wiring_.inputs.end() || *found != input) {
        return std::nullopt;
    }
    return static_cast<std::size_t>(found - wiring_.inputs.begin());
}

double Board::paused_input_voltage_v(unsigned input) const {
    const auto cell = cell_on(input);
    if (!cell) {
        return 0;
    }
    const auto fault = faults_.cell_errors_v.find(*cell);
    const double noise_v = faults_.cell_noise_v > 0 ? noise_.normal(faults_.cell_noise_v) : 0;
    return battery_.voltage_v(*cell) + noise_v +
           (fault == faults_.cell_errors_v.end() ? 0 : fault->second);
}

double Board::input_voltage_v(unsigned input) const {
    const auto cell = cell_on(input);
    if (!cell) {
        return 0;
    }
    const double below_a = *cell > 0 ? bleed_current_a(*cell - 1) : 0;
    const double above_a = *cell + 1 < switches_.size() ? bleed_current_a(*cell + 1) : 0;
    const double lead_error_v =
        (below_a + above_a - 2 * bleed_current_a(*cell)) * wiring_.lead_resistance_ohm;
    return paused_input_voltage_v(input) + lead_error_v;
}

double Board::stack_voltage_v() const {
    double sum_v = 0;
    for (std::size_t cell = 0; cell < battery_.cell_count(); ++cell) {
        sum_v += battery_.voltage_v(cell);
    }
    return sum_v;
}

double Board::module_voltage_v(std::size_t chip) const {
    double sum_v = 0;
    for (std::size_t cell = 0; cell < battery_.cell_count(); ++cell) {
        if (chip_of(cell) == chip) {
            sum_v += battery_.voltage_v(cell);
        }
    }
    return sum_v;
}

double Board::shunt_voltage_v() const {
    return battery_.current_a() * wiring_.shunt_ohm * faults_.shunt_gain + faults_.shunt_offset_v;
}

double Board::shunt_ripple_v(Instant from, Duration length) const {
    return ripple_.current_a != 0 && ripple_flows()
               ? ripple_.current_a * shunt_v_per_a() * ripple_.mean_over(from, length)
               : 0;
}

double Board::input_ripple_v(unsigned input, Instant from, Duration length) const {
    return ripple_.cell_v != 0 && cell_on(input) ? cell_ripple_v(from, length) : 0;
}

double Board::stack_ripple_v(Instant from, Duration length) const {
    return static_cast<double>(battery_.cell_count()) * cell_ripple_v(from, length);
}

double Board::cell_ripple_v(Instant from, Duration length) const {
    return ripple_.cell_v != 0 && ripple_flows() ? ripple_.cell_v * ripple_.mean_over(from, length)
                                                 : 0;
}

bool Board::shunt_passes(double level_v, Duration delay) const {
    const double sign = std::copysign(1.0, level_v);
    const double margin_v = sign * (level_v - shunt_voltage_v());
    return ripple_passes(margin_v, delay) || inrush_passes(margin_v, sign, delay);
}

/// A comparator starts its delay afresh in each trough, so the ripple can hide an overload as well
/// as feign one.
bool Board::ripple_passes(double margin_v, Duration delay) const {
    const double amplitude_v = ripple_flows() ? std::abs(ripple_.current_a * shunt_v_per_a()) : 0;
    if (margin_v >= amplitude_v || margin_v <= -amplitude_v) {
        return margin_v < 0;
    }
    const double crest_s =
        std::acos(margin_v / amplitude_v) / (std::numbers::pi * ripple_.frequency_hz);
    return crest_s >= to_seconds(delay);
}

bool Board::inrush_passes(double margin_v, double sign, Duration delay) const {
    if (!circuit_ || margin_v <= 0) {
        return false;
    }
    const Inrush& inrush = circuit_->inrush();
    const double peak_v = -sign * inrush.peak_a * shunt_v_per_a();
    return peak_v > margin_v && inrush.time_constant_s * std::log(peak_v / margin_v) >=
                                    to_seconds(std::max(delay, now_ - inrush.began_at));
}

double Board::thermistor_ohm(const std::string& pin) const {
    if (const auto fault = faults_.thermistors_ohm.find(pin);
        fault != faults_.thermistors_ohm.end()) {
        return fault->second;
    }
    const auto fitted = wiring_.thermistors.find(pin);
    if (fitted == wiring_.thermistors.end()) {
        return std::numeric_limits<double>::infinity();
    }
    const Ntc& ntc = fitted->second;
    const double temperature_k =
        battery_.temperature_c() + warming_k(ntc.place, current_a()) + zero_celsius_k;
    return ntc.resistance_ohm *
           std::exp(ntc.beta_k * (1 / temperature_k - 1 / (25 + zero_celsius_k)));
}

double Board::die_temperature_c(double thermal_resistance_k_per_w, std::size_t chip) const {
    double heat_w = 0;
    for (std::size_t cell = 0; cell < switches_.size(); ++cell) {
        if (chip_of(cell) == chip) {
            heat_w += std::pow(switch_current_a(cell), 2) * switches_[cell].resistance_ohm *
                      switches_[cell].duty;
        }
    }
    return faults_.die_temperature_c.value_or(battery_.temperature_c() +
                                              heat_w * thermal_resistance_k_per_w);
}

void Board::set_switch(unsigned input, double duty, double switch_ohm) {
    if (const auto cell = cell_on(input)) {
        switches_[*cell] = {.duty = duty, .resistance_ohm = switch_ohm};
    }
}

bool Board::at_rest() const {
    return battery_.current_a() == 0 && (!circuit_ || circuit_->steady()) &&
           std::ranges::all_of(switches_, [](const Switch& one) { return one.duty == 0; });
}

double Board::load_voltage_v() const {
    return circuit_ ? circuit_->load_voltage_v() : stack_voltage_v();
}

bool Board::set_gates(Gates gates) {
    if (std::exchange(gates_, gates) == gates || !circuit_) {
        return false;
    }
    circuit_->set_gates(gates, battery_);
    return true;
}

void Board::run_until(Instant now) {
    // In short steps, or a charge would run on long after the first cell is full.
    while (now_ < now && !at_rest()) {
        const Duration step = std::min({now, now_ + 1s, next_change()}) - now_;
        for (std::size_t cell = 0; cell < switches_.size(); ++cell) {
            mean_currents_a_[cell] = bleed_current_a(cell) * switches_[cell].duty;
        }
        battery_.run(step, mean_currents_a_);
        now_ += step;
        if (circuit_) {
            circuit_->run_until(now_, battery_);
        }
    }
    now_ = std::max(now_, now);
    if (circuit_) {
        circuit_->run_until(now_, battery_);
    }
}

double Board::switch_current_a(std::size_t cell) const {
    if (switches_[cell].duty == 0 || faults_.dead_bleeders.contains(cell)) {
        return 0;
    }
    return battery_.voltage_v(cell) /
           (2 * wiring_.input_resistance_ohm + switches_[cell].resistance_ohm);
}

double Board::bleed_current_a(std::size_t cell) const {
    if (switch_current_a(cell) == 0 || !wiring_.bleed_resistance_ohm) {
        return switch_current_a(cell);
    }
    return switch_current_a(cell) + battery_.voltage_v(cell) / *wiring_.bleed_resistance_ohm;
}

}  // namespace cellkeeper::sim
