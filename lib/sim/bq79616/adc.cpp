#include "sim/bq79616/adc.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <numbers>

namespace cellkeeper::sim::bq79616 {
namespace {

constexpr std::uint16_t never_converted = 0x8000;
constexpr double no_conversion = std::numeric_limits<double>::quiet_NaN();
constexpr Duration sweep_time = 192us;
constexpr Duration slot_time = 8us;
// Every cell keeps its slot, used or not. The places in the sweep are our own choice.
constexpr unsigned first_cell_slot = 2;
constexpr unsigned bat_slot = 1;
constexpr unsigned sweeps_per_run = gpio_channels;  // each sweep takes one GPIO
constexpr Duration shifter_settling_time = 4ms;

constexpr double cell_lsb_v = 190.73e-6;
constexpr double tsref_lsb_v = 169.54e-6;
constexpr double gpio_lsb_v = 152.59e-6;
constexpr double bat_lsb_v = 3.05e-3;
constexpr double die_lsb_c = 0.025;

/// Code 0 is 6.5 Hz, and each further one about doubles that.
Duration low_pass_time_constant(unsigned code) {
    return sweep_time * (128U >> (code == 7 ? 5 : code));
}

}  // namespace

void Adc::reset() {
    mode_ = Mode::off;
    had_data_ = false;
    results_.fill(never_converted);
}

void Adc::go(const RegisterFile& registers) {
    const unsigned control = registers[kind_ == Kind::main ? reg::adc_ctrl1 : reg::adc_ctrl3];
    const unsigned mode = control & bit::mode;
    // Even a stop leaves no valid results.
    reset();
    mode_ = mode == 0 ? Mode::off : (mode == 2 ? Mode::continuous : Mode::single);
    started_at_ = pins_.now();
    cells_ = registers.active_cells();
    gpios_ = registers.gpios_in_mode(1) | registers.gpios_in_mode(2);
    low_pass_ = kind_ == Kind::main && (control & bit::lpf_vcell_en) != 0
                    ? low_pass_time_constant(registers[reg::adc_conf1] & 7U)
                    : Duration{};
}

void Adc::halt(bool halted) {
    if (halted != halted_) {
        keep_results();
        halted_ = halted;
        started_at_ = pins_.now();
    }
}

Instant Adc::next_event() const {
    return mode_ == Mode::single && !halted_ ? started_at_ + sweeps_per_run * sweep_time : never;
}

void Adc::advance() {
    if (pins_.now() >= next_event()) {
        keep_results();
        mode_ = Mode::off;
    }
}

bool Adc::has_data() const {
    return had_data_ || has_swept(kind_ == Kind::main ? sweeps_per_run : 1);
}

std::uint16_t Adc::result(unsigned address, Duration delay) {
    std::uint16_t& kept = results_[(address - reg::vcell16) / 2];
    if (const double counts = convert(address, pins_.now() + delay); !std::isnan(counts)) {
        kept = static_cast<std::uint16_t>(std::lround(std::clamp(counts, -32767.0, 32767.0)));
    }
    return kept;
}

bool Adc::has_swept(unsigned sweeps) const {
    return is_running() && pins_.now() >= started_at_ + sweeps * sweep_time;
}

double Adc::convert(unsigned address, Instant when) const {
    if (!has_swept(1) || kind_for(address) != kind_) {
        return no_conversion;
    }
    if (address <= reg::vcell1) {
        const unsigned channel = (reg::vcell1 - address) / 2;
        return has(cells_, channel) ? cell_v(channel, when) / cell_lsb_v : no_conversion;
    }
    if (address >= reg::gpio1 && address <= reg::gpio8) {
        const unsigned gpio = (address - reg::gpio1) / 2;
        return has(gpios_, gpio) && has_swept(gpio + 1)
                   ? pins_.gpio_ratio(gpio) * pins_.tsref_v() / gpio_lsb_v
                   : no_conversion;
    }
    switch (address) {
    case reg::tsref:
        return pins_.tsref_is_settled() ? pins_.tsref_v() / tsref_lsb_v : no_conversion;
    case reg::dietemp1:
    case reg::dietemp2:
        return std::clamp(pins_.die_c(), -100.0, 200.0) / die_lsb_c;
    case reg::aux_bat:
        return module_v(when) / bat_lsb_v;
    default:
        return no_conversion;
    }
}

double Adc::cell_v(unsigned channel, Instant when) const {
    const double settled =
        to_seconds(pins_.now() - shifters_since_) / to_seconds(shifter_settling_time);
    const double wave_v = pins_.has_cell(channel) ? ripple_v(first_cell_slot + channel, when) : 0;
    return (pins_.cell_v(channel, {low_pass_, started_at_}) + wave_v) *
           std::clamp(settled, 0.0, 1.0);
}

double Adc::module_v(Instant when) const {
    unsigned cells = 0;
    for (unsigned channel = 0; channel < cell_channels; ++channel) {
        cells += pins_.has_cell(channel) ? 1 : 0;
    }
    return pins_.module_v() + cells * ripple_v(bat_slot, when);
}

double Adc::ripple_v(unsigned slot, Instant when) const {
    const Ripple& ripple = pins_.ripple();
    if (ripple.cell_v == 0) {
        return 0;
    }
    const Instant first = started_at_ + slot * slot_time;
    const auto sweeps = (when - first - slot_time) / sweep_time;
    const Instant latest = first + sweeps * sweep_time;
    if (low_pass_ == 0s) {
        return ripple.cell_v * ripple.mean_over(latest, slot_time);
    }
    // Each sweep moves the filter's output by this share of the way to its input. The output is the
    // steady response to the wave, and what is left of the first input, at which it started.
    const double share = to_seconds(sweep_time) / to_seconds(low_pass_);
    const double radians_per_s = 2 * std::numbers::pi * ripple.frequency_hz;
    const std::complex<double> gain =
        share / (1.0 - std::polar(1 - share, -radians_per_s * to_seconds(sweep_time)));
    const auto steady = [&](Instant from) {
        const Duration shift = from_seconds(std::arg(gain) / radians_per_s);
        return std::abs(gain) * ripple.mean_over(from + shift, slot_time);
    };
    const double start_error = ripple.mean_over(first, slot_time) - steady(first);
    return ripple.cell_v * (steady(latest) + start_error * std::pow(1 - share, sweeps));
}

void Adc::keep_results() {
    had_data_ = has_data();
    for (unsigned address = reg::vcell16; address < reg::end_of_results; address += 2) {
        result(address);
    }
}

}  // namespace cellkeeper::sim::bq79616
