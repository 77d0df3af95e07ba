#include "sim/bq769x0/adc.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq769x0 {
namespace {

constexpr double cell_step_v = (365 + gain_code) * 1e-6;
constexpr double ts_step_v = 382e-6;
constexpr double counter_step_v = 8.44e-6;
constexpr double pull_up_v = 3.3;
constexpr double pull_up_ohm = 10'000;
constexpr double die_k_per_w = 90;  // typical of a TSSOP, not measured

constexpr Duration cell_conversion = 50ms;
constexpr Duration cell_conversion_while_bleeding = 12'500us;
/// A command travels up from group to group and the result back down, on clocks that keep no step.
/// TI gives more than 2.5 s in all and no upper bound; with the period, this makes up to 4.2 s.
constexpr Duration upper_groups_lag = 2200ms;

int to_14_bits(double counts) {
    return static_cast<int>(std::lround(std::clamp(counts, 0.0, 16383.0)));
}

}  // namespace

bool Schedule::take_due(Instant now) {
    if (now < next_) {
        return false;
    }
    next_ += period_ * ((now - next_) / period_ + 1);
    return true;
}

void Adc::reset() {
    readings_ = {};
    thermistors_ = upper_thermistors_ = false;
    changes_under_way_.clear();
    enable(false, {});
    enable_counter(false, {});
}

void Adc::enable(bool enabled, Instant now) {
    if (!enabled) {
        cells_.stop();
        temperatures_.stop();
    } else if (!cells_.running()) {
        cells_.start(now + std::chrono::milliseconds(model_.first_conversion_ms));
        temperatures_.start(now + temperature_period);
    }
}

void Adc::enable_counter(bool enabled, Instant now) {
    if (!enabled) {
        counter_.stop();
    } else if (!counter_.running()) {
        counter_.start(now + period);
        shunt_v_s_ = 0;
    }
}

bool Adc::run_cells(Instant now) {
    if (!cells_.take_due(now) || frozen_) {
        return false;
    }
    // The chip pauses bleeding to measure, but large input filters do not settle in that time, so
    // the drop in the leads stays in the readings.
    int sum = 0;
    for (unsigned input = 1; input <= model_.groups * inputs_per_group; ++input) {
        const int counts =
            board_.cell_on(input)
                ? to_14_bits((board_.input_voltage_v(input) + ripple_v(input) - offset_mv * 1e-3) /
                             cell_step_v)
                : 0;
        readings_.inputs[input - 1] = counts;
        sum += counts;
    }
    readings_.battery = sum / 4;
    return true;
}

void Adc::select(bool thermistors, Instant now) {
    if (std::exchange(thermistors_, thermistors) != thermistors) {
        changes_under_way_.push_back(now + upper_groups_lag);
    }
}

void Adc::run_temperatures(Instant now) {
    if (!temperatures_.take_due(now)) {
        return;
    }
    while (!changes_under_way_.empty() && changes_under_way_.front() < temperatures_.last()) {
        changes_under_way_.pop_front();
        upper_thermistors_ = !upper_thermistors_;
    }
    for (unsigned group = 0; group < model_.groups && !frozen_; ++group) {
        const bool thermistors = group == 0 ? thermistors_ : upper_thermistors_;
        readings_.temperatures[group] =
            to_14_bits((thermistors ? thermistor_v(group) : die_sensor_v(group)) / ts_step_v);
    }
}

bool Adc::run_counter(double shunt_v, Instant from, Instant to) {
    const Instant first_due = counter_.next();
    if (!counter_.take_due(to)) {
        shunt_v_s_ += shunt_v * to_seconds(to - from);
        return false;
    }
    const double mean_v =
        counter_.last() == first_due
            ? (shunt_v_s_ + shunt_v * to_seconds(first_due - from)) / to_seconds(period)
            : shunt_v;
    shunt_v_s_ = shunt_v * to_seconds(to - counter_.last());
    if (frozen_) {
        return false;
    }
    readings_.current = signed_word(
        (mean_v + board_.shunt_ripple_v(counter_.last() - period, period)) / counter_step_v);
    return true;
}

/// A group converts its inputs in turn, and more briefly while any of them bleeds.
double Adc::ripple_v(unsigned input) const {
    const Duration length = balancer_.bleeds_in((input - 1) / inputs_per_group)
                                ? cell_conversion_while_bleeding
                                : cell_conversion;
    const unsigned turns_left = inputs_per_group - (input - 1) % inputs_per_group;
    return board_.input_ripple_v(input, cells_.last() - length * turns_left, length);
}

double Adc::thermistor_v(unsigned group) const {
    constexpr std::array pins{"ts1", "ts2", "ts3"};
    const double thermistor_ohm = board_.thermistor_ohm(pins[group]);
    return pull_up_v * (1 - pull_up_ohm / (pull_up_ohm + thermistor_ohm));
}

double Adc::die_sensor_v(unsigned group) const {
    const double die_c = board_.faults().die_temperature_c.value_or(
        board_.battery().temperature_c() + balancer_.heat_w(group) * die_k_per_w);
    return 1.2 - 0.0042 * (die_c + board_.faults().die_offset_k - 25);
}

}  // namespace cellkeeper::sim::bq769x0
