#include "sim/bq79616/pins.hpp"

#include <algorithm>
#include <cmath>

namespace cellkeeper::sim::bq79616 {
namespace {

constexpr double switch_ohm = 3;  // TI gives 1.45 to 4.6
constexpr double die_k_per_w = 21.6;
constexpr Duration input_time_constant = 2ms;
constexpr double settled_tsref_v = 5;
constexpr Duration tsref_rise_time = 6ms;

}  // namespace

FilteredBoard::FilteredBoard(Board& board, Instant now)
    : board_(board), now_(now), lags_(board.chip_count() * inputs_per_chip + 1) {}

void FilteredBoard::run_until(Instant now) {
    now_ = std::max(now_, now);
    board_.run_until(now_);
}

void FilteredBoard::set_switches(std::size_t chip, unsigned closed) {
    // The next cell on either side may be anywhere on the neighbouring device.
    const unsigned own_first = static_cast<unsigned>(chip) * inputs_per_chip + 1;
    const unsigned first = chip == 0 ? own_first : own_first - inputs_per_chip;
    const unsigned end =
        std::min(own_first + 2 * inputs_per_chip, static_cast<unsigned>(lags_.size()));

    std::array<double, std::size_t{3} * inputs_per_chip> before_v{};
    for (unsigned input = first; input < end; ++input) {
        before_v[input - first] = board_.input_voltage_v(input);
    }
    for (unsigned channel = 0; channel < cell_channels; ++channel) {
        board_.set_switch(own_first + channel, has(closed, channel) ? 1 : 0, switch_ohm);
    }
    for (unsigned input = first; input < end; ++input) {
        const double step_v = before_v[input - first] - board_.input_voltage_v(input);
        if (step_v != 0 && std::isfinite(step_v)) {
            lags_[input] = {.error_v = lag_v(input, {}) + step_v, .since = now_};
        }
    }
}

double FilteredBoard::input_v(unsigned input, LowPass low_pass) const {
    return board_.input_voltage_v(input) + lag_v(input, low_pass);
}

double FilteredBoard::lag_v(unsigned input, LowPass low_pass) const {
    const InputLag& lag = lags_[input];
    if (low_pass.time_constant == 0ms) {
        return lag.left_v(now_, input_time_constant);
    }
    // Two poles in a row. The digital one starts from its first input, with the error in that.
    const Instant start = std::max(lag.since, low_pass.since);
    const InputLag first{.error_v = lag.left_v(start, input_time_constant), .since = start};
    const auto term = [&](Duration pole) { return to_seconds(pole) * first.left_v(now_, pole); };
    return (term(low_pass.time_constant) - term(input_time_constant)) /
           to_seconds(low_pass.time_constant - input_time_constant);
}

Pins::Pins(FilteredBoard& filtered, std::size_t chip) : filtered_(filtered), chip_(chip) {
    const auto& fitted = filtered.board().wiring().thermistors;
    for (unsigned gpio = 0; gpio < gpio_channels; ++gpio) {
        const std::string pin = pin_on(chip, "gpio" + std::to_string(gpio + 1));
        gpios_[gpio] = {pin, fitted.contains(pin) ? fitted.at(pin).pull_up_ohm : 10'000};
    }
}

double Pins::die_c() const {
    return filtered_.board().die_temperature_c(die_k_per_w, chip_);
}

double Pins::gpio_ratio(unsigned gpio) const {
    const double ntc_ohm = filtered_.board().thermistor_ohm(gpios_[gpio].pin);
    return std::isinf(ntc_ohm) ? 1 : ntc_ohm / (ntc_ohm + gpios_[gpio].pull_up_ohm);
}

void Pins::enable_tsref(bool enabled) {
    tsref_since_ = enabled ? std::min(tsref_since_, now()) : never;
}

double Pins::tsref_v() const {
    if (tsref_since_ == never) {
        return 0;
    }
    const double risen = to_seconds(now() - tsref_since_) / to_seconds(tsref_rise_time);
    return settled_tsref_v * std::min(risen, 1.0);
}

bool Pins::tsref_is_settled() const {
    return tsref_since_ <= now() - tsref_rise_time;
}

void Pins::set_switches(unsigned closed) {
    if (closed != closed_) {
        closed_ = closed;
        filtered_.set_switches(chip_, closed);
    }
}

}  // namespace cellkeeper::sim::bq79616
