#include "sim/bq7690x/adc.hpp"

#include <algorithm>
#include <cmath>

#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq7690x {
namespace {

/// The inputs in use, by cell count.
using InputMap = std::array<std::array<unsigned, max_inputs>, max_inputs>;
constexpr InputMap inputs_of_five{{{}, {}, {1, 5}, {1, 2, 5}, {1, 2, 4, 5}}};
constexpr InputMap inputs_of_seven{
    {{}, {}, {1, 7}, {1, 5, 7}, {1, 3, 5, 7}, {1, 2, 3, 5, 7}, {1, 2, 3, 5, 6, 7}}};

constexpr Duration slowest_slot = 2930us;
constexpr Duration tick = 250ms;
constexpr unsigned counter_low_power = 2;
constexpr unsigned counter_off = 3;

constexpr double shunt_range_v = 0.2;
constexpr double gain_divisor = 8192;
/// With the factory's gain, the current registers count microvolts.
constexpr double raw_current_lsb_v = 1e-6 * factory_current_gain / gain_divisor;
/// CC1's converter has only the upper 16 bits.
constexpr double raw_counts_per_cc1_count = 256;
constexpr double thermal_resistance_k_per_w = 47.2;
constexpr int reg18_code = 19'251;  // nominally 19228

constexpr double pull_up_ohm = 20'000;
constexpr double open_ts_code = 19'416;
/// Within the converter's offset, and on the side that blocks balancing.
constexpr double grounded_ts_code = -5;

}  // namespace

unsigned Adc::cell_count() const {
    const unsigned mode = memory_.u1(setting::vcell_mode);
    return mode < 2 ? model_.inputs : std::min(mode, model_.inputs);
}

unsigned Adc::input_of(unsigned cell) const {
    const unsigned count = cell_count();
    if (count == model_.inputs) {
        return cell + 1;
    }
    return (model_.inputs == max_inputs ? inputs_of_seven : inputs_of_five)[count][cell];
}

Duration Adc::scan_period(bool bleeding) const {
    if (!bleeding) {
        return scan_time() * (1 << memory_.field(setting::power_config, 7, 6));
    }
    const Duration settling = 1ms * ((1 << memory_.field(setting::balancing_config, 3, 1)) / 2);
    return bleed_time() + cell_slot() + settling + scan_time();
}

Duration Adc::sleep_period() const {
    return std::max<Duration>(1s * memory_.u1(setting::voltage_time), tick);
}

double Adc::bleed_duty() const {
    return to_seconds(bleed_time()) / to_seconds(scan_period(true));
}

Readings Adc::sample(Instant ended_at) const {
    const Duration snapshot = slowest_slot / (1 << memory_.field(setting::da_config, 3, 2));
    const double counts =
        raw_counts(board_.shunt_voltage_v() + board_.shunt_ripple_v(ended_at - snapshot, snapshot));
    const Duration shared = shared_slot();
    Readings now{
        .cell_count = cell_count(),
        .raw_current = static_cast<int>(std::lround(counts)),
        .current = current_of(counts),
        .ts_code = ts_code(),
        .die_c = signed_word(board_.die_temperature_c(thermal_resistance_k_per_w)),
        .stack_mv = unsigned_word(
            (board_.stack_voltage_v() + board_.stack_ripple_v(ended_at - shared, shared)) * 1000),
        .reg18_code = reg18_code,
    };
    const Duration slot = cell_slot();
    const Instant began_at = ended_at - scan_time();
    for (unsigned cell = 0; cell < now.cell_count; ++cell) {
        const unsigned input = input_of(cell);
        const double ripple_v = board_.input_ripple_v(input, began_at + slot * cell, slot);
        now.cells_mv[cell] = signed_word((board_.input_voltage_v(input) + ripple_v) * 1000);
    }
    return now;
}

int Adc::steady_current() const {
    return current_of(raw_counts(board_.shunt_voltage_v()));
}

Renewed Adc::latch(const Readings& sampled, std::int64_t scans) {
    const auto reached = [&](std::int64_t slot) {
        return (slot + scans_per_full_scan - state_.next_shared_slot) % scans_per_full_scan < scans;
    };
    const Renewed renewed{.ts = reached(0), .die = reached(1), .full_scan = reached(4)};
    const Readings old = state_.latched;
    state_.latched = sampled;
    state_.latched.ts_code = (renewed.ts ? sampled : old).ts_code;
    state_.latched.die_c = (renewed.die ? sampled : old).die_c;
    state_.latched.stack_mv = (reached(2) ? sampled : old).stack_mv;
    state_.latched.reg18_code = (reached(3) ? sampled : old).reg18_code;
    state_.next_shared_slot = (state_.next_shared_slot + scans) % scans_per_full_scan;
    return renewed;
}

void Adc::count_charge(Instant from, Instant to) {
    // The conversion under way is apart, since the current may have changed within it.
    const Instant first_end = std::min(to, from + state_.shunt_v.left_of(cc1_window()));
    convert_cc1(from, first_end);
    if (first_end < to) {
        convert_cc1(first_end, to);
    }
}

std::int64_t Adc::passed_charge() const {
    return state_.cc1_sum * model_.passq_counts_per_unit_s / (1s / tick);
}

Duration Adc::cell_slot() const {
    return slowest_slot / (1 << memory_.field(setting::da_config, 5, 4));
}

Duration Adc::shared_slot() const {
    return slowest_slot / (1 << memory_.field(setting::da_config, 1, 0));
}

Duration Adc::scan_time() const {
    return cell_slot() * cell_count() + shared_slot();
}

Duration Adc::bleed_time() const {
    return scan_time() * ((2 << memory_.field(setting::power_config, 5, 4)) - 1);
}

Duration Adc::cc1_window() const {
    return memory_.field(setting::da_config, 7, 6) == counter_low_power ? 4s : tick;
}

double Adc::raw_counts(double shunt_v) const {
    if (memory_.field(setting::da_config, 7, 6) == counter_off) {
        return 0;
    }
    return std::clamp(shunt_v, -shunt_range_v, shunt_range_v) / raw_current_lsb_v;
}

int Adc::current_of(double counts) const {
    return signed_word(counts * memory_.u2(setting::current_gain) / gain_divisor);
}

void Adc::convert_cc1(Instant from, Instant to) {
    const Duration window = cc1_window();
    const std::int64_t windows = state_.shunt_v.run(board_.shunt_voltage_v(), to - from, window);
    if (windows == 0) {
        return;
    }
    const double ripple_v = board_.shunt_ripple_v(to - state_.shunt_v.age() - window, window);
    const double counts =
        std::round(raw_counts(state_.shunt_v.mean() + ripple_v) / raw_counts_per_cc1_count);
    state_.cc1 = signed_word(counts * raw_counts_per_cc1_count * memory_.u2(setting::cc1_gain) /
                             gain_divisor);
    const std::int64_t ticks = windows * (window / tick);
    state_.cc1_sum += state_.cc1 * ticks;
    state_.ticks += ticks;
}

int Adc::ts_code() const {
    // As a plain ADC input the pin has no pull-up, so nothing lifts it off the ground.
    const bool pulled_up = !memory_.bit(setting::da_config + 1, 0);
    const double ohm = pulled_up ? board_.thermistor_ohm("ts1") : 0;
    const double code = ohm > 0 ? open_ts_code / (1 + pull_up_ohm / ohm) : grounded_ts_code;
    return signed_word(code + factory_ts_offset - memory_.i2(setting::ts_offset));
}

}  // namespace cellkeeper::sim::bq7690x
