#include "sim/bq76pl455a/adc.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "sim/bq76pl455a/faults.hpp"
#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq76pl455a {
namespace {

namespace channel {
constexpr unsigned first_cell = 16, first_aux = 8, digital_die = 7, analog_die = 6, core_rail = 5,
                   reference = 2, module_voltage = 1;
}

constexpr double full_scale_v = 5;
constexpr unsigned fourteen_bits = 0xFFFC;
/// Well within what TI allows that sensor, so that no host relies on it.
constexpr double digital_die_error_k = 30;
// These make the 2.4 ms that 16 cells take at the reset settings.
constexpr Duration first_conversion = 60us;
constexpr Duration further_conversion = 12'600ns;
constexpr double module_divider = 25;

/// When a scan takes its samples. It runs from the highest channel down, and either takes all the
/// samples of a channel together or cycles through the channels.
struct Scan {
    Scan(unsigned oversampling, int channels) : samples(1 << (oversampling & 7)) {
        const bool cycles = (oversampling & 0x80) != 0;
        per_sample = cycles ? channels * first_conversion : further_conversion;
        per_channel = first_conversion + (cycles ? 0 : samples - 1) * further_conversion;
        length = channels * per_channel * (cycles ? samples : 1);
    }

    /// The mean of the wave over the samples of the channel whose turn begins then.
    [[nodiscard]] double mean_of(const Ripple& ripple, Instant turn) const {
        double sum = 0;
        for (int sample = 0; sample < samples; ++sample) {
            sum += ripple.mean_over(turn + first_conversion + sample * per_sample, 0s);
        }
        return sum / samples;
    }

    int samples;
    Duration per_sample{};
    Duration per_channel{};
    Duration length{};
};

unsigned code_of(double voltage_v) {
    return static_cast<unsigned>(
        std::lround(std::clamp(voltage_v / full_scale_v, 0.0, 1.0) * 65535));
}

void append_word(Octets& bytes, unsigned word) {
    bytes.push_back(byte_of(word, 1));
    bytes.push_back(byte_of(word, 0));
}

}  // namespace

void Adc::reset() {
    stored_ = {};
    done_at_ = Instant::max();
}

void Adc::start() {
    if (frozen_) {
        return;
    }
    const unsigned selected = registers_[reg::channels];
    const Scan scan(registers_[reg::oversmpl], std::popcount(selected));
    const Ripple& ripple = pins_.board().ripple();
    coming_ = stored_;
    Instant turn = pins_.now();
    for (auto bit = static_cast<unsigned>(coming_.size()); bit-- > 0;) {
        if (((selected >> bit) & 1) == 0) {
            continue;
        }
        const double wave_v = ripple.cell_v == 0 ? 0 : ripple_v(bit) * scan.mean_of(ripple, turn);
        coming_[bit] =
            code_of(channel_v(bit) + wave_v) & (scan.samples == 1 ? fourteen_bits : 0xFFFF);
        turn += scan.per_channel;
    }
    done_at_ = pins_.now() + scan.length;
}

void Adc::finish() {
    if (done_at_ != Instant::max()) {
        done_at_ = Instant::max();
        stored_ = coming_;
        registers_.set(reg::status, status::new_data);
        judge();
    }
}

Octets Adc::fetch() {
    registers_.clear(reg::status, status::new_data);
    const unsigned selected = registers_[reg::channels];
    Octets bytes;
    for (std::size_t bit = stored_.size(); bit-- > 0;) {
        if (((selected >> bit) & 1) == 0) {
            continue;
        }
        append_word(bytes, stored_[bit].value_or(junk * 0x0101U));
        if (bit == channel::reference) {
            append_word(bytes, 0);  // its ground
        }
    }
    return bytes;
}

void Adc::judge() {
    // What was never sampled counts as 0 V.
    const auto level = [&](unsigned bit) { return stored_[bit].value_or(0) & fourteen_bits; };
    const unsigned lowest = registers_[reg::cell_uv];
    const unsigned highest = registers_[reg::cell_ov];
    unsigned under = 0;
    unsigned over = 0;
    for (unsigned place = 0; place < cell_inputs; ++place) {
        const unsigned code = level(channel::first_cell + place);
        under |= bit_if(code < lowest, 1U << place);
        over |= bit_if(code > highest, 1U << place);
    }
    follow_causes(registers_, reg::fault_uv, under);
    follow_causes(registers_, reg::fault_ov, over);

    under = over = 0;
    for (unsigned place = 0; place < aux_inputs; ++place) {
        const unsigned code = level(channel::first_aux + place);
        under |= bit_if(code < registers_[reg::aux_uv(place)], 1U << place);
        over |= bit_if(code > registers_[reg::aux_ov(place)], 1U << place);
    }
    follow_causes(registers_, reg::fault_aux_uv, under);
    follow_causes(registers_, reg::fault_aux_ov, over);
}

double Adc::ripple_v(unsigned channel) const {
    const double cell_v = pins_.board().ripple().cell_v;
    if (channel >= channel::first_cell) {
        return pins_.cell_on(device_, channel - channel::first_cell) ? cell_v : 0;
    }
    double sum_v = 0;
    if (channel == channel::module_voltage &&
        registers_.has(reg::tstconfig, tstconfig::module_voltage)) {
        for (unsigned place = 0; place < cell_inputs; ++place) {
            sum_v += pins_.cell_on(device_, place) ? cell_v : 0;
        }
    }
    return sum_v / module_divider;
}

double Adc::channel_v(unsigned channel) const {
    if (channel >= channel::first_cell) {
        return pins_.cell_v(device_, channel - channel::first_cell);
    }
    if (channel >= channel::first_aux) {
        return pins_.aux_v(device_, channel - channel::first_aux);
    }
    switch (channel) {
    case channel::digital_die:
        return 2.287 +
               (pins_.board().die_temperature_c(0, device_) + digital_die_error_k) / 131.944;
    case channel::analog_die:
        return 1.8078 + pins_.board().die_temperature_c(0, device_) / 147.514;
    case channel::core_rail:
        return 1.8;
    case channel::reference:
        return 4.5;
    case channel::module_voltage:
        return registers_.has(reg::tstconfig, tstconfig::module_voltage)
                   ? pins_.board().module_voltage_v(device_) / module_divider
                   : 0;
    default:
        return registers_.has(reg::tstconfig, tstconfig::negative_rail) ? 2.5 : 0;
    }
}

}  // namespace cellkeeper::sim::bq76pl455a
