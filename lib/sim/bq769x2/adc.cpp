#include "sim/bq769x2/adc.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq769x2 {
namespace {

constexpr std::array<const char*, pin_count> pin_names{"cfetoff", "dfetoff", "alert", "ts1", "ts2",
                                                       "ts3",     "hdq",     "dchg",  "ddsg"};
constexpr unsigned analogue_pin = 3;
enum class PinUse : unsigned { adc_input, cell, report, fet };

constexpr Duration full_step = 3ms;
constexpr Duration cc1_window = 250ms;
constexpr Duration cc1_window_asleep = 4s;
constexpr unsigned shared_steps = 2;
constexpr unsigned max_pin_steps = 3;
/// All switches open for about 20 ms a second, for the COV and CUV check.
constexpr double voltage_check_share = 0.02;

constexpr double switch_supply_a = 35e-6;
constexpr int cell_overrange_mv = 6060;
constexpr double shunt_range_v = 0.2;
constexpr double true_gain_at_1_milliohm = 7.5684;
constexpr double thermal_resistance_k_per_w = 66;
constexpr double open_pin_c = -90;
constexpr double shorted_pin_c = 250;

template <typename Millivolts>
CellRange range_over(unsigned slots, const Millivolts& millivolts_of) {
    CellRange range{std::numeric_limits<int>::max(), std::numeric_limits<int>::min()};
    for (unsigned slot = 1; slot <= max_slots; ++slot) {
        if (has_slot(slots, slot)) {
            const int cell_mv = millivolts_of(slot);
            range = {std::min(range.lowest_mv, cell_mv), std::max(range.highest_mv, cell_mv)};
        }
    }
    return range;
}

}  // namespace

int to_i2(double value) {
    return is_known(value) ? signed_word(value) : 0;
}

int to_decikelvin(double temperature_c) {
    return to_i2((temperature_c + zero_celsius_k) * 10);
}

void Temperatures::add(double temperature_c) {
    coldest_c = std::fmin(coldest_c, temperature_c);
    hottest_c = std::fmax(hottest_c, temperature_c);
    sum_c += temperature_c;
    ++count;
}

Duration Adc::loop_period(bool bleeding) const {
    return step_time() * loop_steps() * slowdown(bleeding);
}

/// Step n measures slot n. A switch is open at the steps of its own cell and of the used cell on
/// either side, and at the unused steps between them.
double Adc::duty(unsigned slot) const {
    const unsigned used = memory_.used_slots();
    const auto steps_to_neighbour = [&](int direction) {
        unsigned steps = 0;
        for (int step = static_cast<int>(slot) + direction;
             step >= 1 && step <= static_cast<int>(max_slots); step += direction) {
            ++steps;
            if (has_slot(used, static_cast<unsigned>(step))) {
                return steps;
            }
        }
        return 0U;
    };
    const double open_steps = steps_to_neighbour(-1) + 1 + steps_to_neighbour(1);
    return (1 - open_steps / (loop_steps() * slowdown(true))) * (1 - voltage_check_share);
}

bool Adc::latch(std::int64_t loops, Instant ended_at, unsigned bleeding_slots) {
    const auto reached = [&](std::int64_t turn) {
        return (turn + loops_per_full_scan - state_.turn) % loops_per_full_scan < loops;
    };
    Readings& readings = state_.latched;
    const Duration step = step_time();
    const Duration pitch = step * slowdown(bleeding_slots != 0);
    const Instant began_at = ended_at - pitch * loop_steps();
    latch_cells(began_at, pitch, bleeding_slots);
    readings.current =
        to_user_amps(board_.shunt_voltage_v() + board_.shunt_ripple_v(ended_at - step, step));
    if (reached(0)) {
        const double counts_per_v = memory_.bit(setting::da_config, 2) ? 100 : 1000;
        const double ripple_v = board_.stack_ripple_v(began_at + pitch * model_.top_slot(), step);
        readings.stack = to_i2((board_.stack_voltage_v() + ripple_v) * counts_per_v);
        readings.pack = to_i2((pack_v() + ripple_v) * counts_per_v);
    }
    if (reached(1)) {
        readings.die_c = board_.die_temperature_c(thermal_resistance_k_per_w);
    }
    const bool full_scan = reached(2);
    if (full_scan) {
        latch_pins();
    }
    state_.turn = (state_.turn + loops) % loops_per_full_scan;
    return full_scan;
}

CellRange Adc::latched_range() const {
    return range_over(memory_.used_slots(),
                      [&](unsigned slot) { return state_.latched.cells_mv[slot - 1]; });
}

CellRange Adc::present_range() const {
    return range_over(memory_.used_slots(), [&](unsigned slot) {
        return to_i2(board_.paused_input_voltage_v(slot) * 1000);
    });
}

double Adc::pack_v() const {
    const auto& path = board_.wiring().power_path;
    if (!path) {
        const Gates gates = board_.gates();
        return gates.discharge || gates.predischarge ? board_.stack_voltage_v() : 0;
    }
    // Low-side FETs leave the pins tied to the top of the stack.
    return path->low_side_drivers ? board_.stack_voltage_v() : board_.load_voltage_v();
}

void Adc::count_charge(Instant from, Instant to, bool asleep) {
    const double shunt_v = board_.shunt_voltage_v();
    const double gain = memory_.f4(setting::capacity_gain) / capacity_gain_per_cc_gain;
    state_.passed_charge += scaled_ma(shunt_v + board_.shunt_ripple_v(from, to - from), gain) /
                            user_amp_ma() * to_hours(to - from);
    state_.passed_time += to - from;

    const Duration window = asleep ? cc1_window_asleep : cc1_window;
    if (state_.shunt_v.run(shunt_v, to - from, window) > 0) {
        const Instant began_at = to - state_.shunt_v.age() - window;
        state_.latched.mean_current =
            to_user_amps(state_.shunt_v.mean() + board_.shunt_ripple_v(began_at, window));
    }
}

void Adc::reset_passed_charge() {
    state_.passed_charge = 0.5;
    state_.passed_time = {};
}

void Adc::restart() {
    state_.turn = 0;
    state_.shunt_v = {};
    state_.latched.cells = state_.latched.fets = {};
}

Duration Adc::step_time() const {
    const bool fast = memory_.bit(setting::power_config, 6);
    return full_step / (fast ? 2 : 1);
}

unsigned Adc::loop_steps() const {
    unsigned pins = 0;
    for (unsigned pin = 0; pin < pin_count; ++pin) {
        pins += bit_if(memory_.field(setting::pin_configs + pin, 1, 0) == analogue_pin, 1);
    }
    return model_.top_slot() + shared_steps + std::min(pins, max_pin_steps);
}

unsigned Adc::slowdown(bool bleeding) const {
    return 1U << (bleeding ? memory_.field(setting::power_config, 5, 4)
                           : memory_.field(setting::power_config, 3, 2));
}

double Adc::scaled_ma(double shunt_v, double gain) {
    return std::clamp(shunt_v, -shunt_range_v, shunt_range_v) * 1e6 * gain /
           true_gain_at_1_milliohm;
}

int Adc::to_user_amps(double shunt_v) const {
    return to_i2(scaled_ma(shunt_v, memory_.f4(setting::cc_gain)) / user_amp_ma());
}

double Adc::user_amp_ma() const {
    constexpr std::array units_ma{0.1, 1.0, 10.0, 100.0};
    return units_ma[memory_.field(setting::da_config, 1, 0)];
}

/// The chip sees only the ratio to its pull-up, and reads it by the model it was told to use.
double Adc::thermistor_c(unsigned pin) const {
    const unsigned pull_up = memory_.field(setting::pin_configs + pin, 7, 6);
    const double ohm = board_.thermistor_ohm(pin_names[pin]);
    const bool large_model = memory_.field(setting::pin_configs + pin, 5, 4) != 0;
    const Ntc assumed = large_model ? Ntc{.resistance_ohm = 200'000, .beta_k = 4470} : Ntc{};
    const double seen_ohm = ohm * (large_model ? 180 : 18) / (pull_up == 0 ? 18 : 180);
    const double per_k =
        1 / (25 + zero_celsius_k) + std::log(seen_ohm / assumed.resistance_ohm) / assumed.beta_k;
    if (pull_up > 1 || per_k <= 0) {
        return shorted_pin_c;
    }
    return std::clamp(1 / per_k - zero_celsius_k, open_pin_c, shorted_pin_c);
}

/// `pitch` is the time from one slot's conversion to the next one's.
void Adc::latch_cells(Instant began_at, Duration pitch, unsigned bleeding_slots) {
    const Duration step = step_time();
    const double top_error_v =
        switch_supply_a * std::popcount(bleeding_slots) * board_.wiring().input_resistance_ohm;
    for (unsigned slot = 1; slot <= model_.top_slot(); ++slot) {
        const double error_v = slot == model_.top_slot() ? top_error_v : 0;
        const double ripple_v = board_.input_ripple_v(slot, began_at + pitch * (slot - 1), step);
        const int cell_mv =
            to_i2((board_.paused_input_voltage_v(slot) + ripple_v - error_v) * 1000);
        state_.latched.cells_mv[slot - 1] =
            cell_mv > cell_overrange_mv ? -cell_overrange_mv : cell_mv;
    }
}

void Adc::latch_pins() {
    Readings& readings = state_.latched;
    readings.cells = readings.fets = {};
    for (unsigned pin = 0; pin < pin_count; ++pin) {
        const PinUse use{memory_.field(setting::pin_configs + pin, 3, 2)};
        if (memory_.field(setting::pin_configs + pin, 1, 0) != analogue_pin) {
            readings.pins[pin] = junk * 0x101;
        } else if (use == PinUse::adc_input) {
            readings.pins[pin] = 0;  // The board drives no voltage into a pin.
        } else {
            const double temperature_c = thermistor_c(pin);
            readings.pins[pin] = to_decikelvin(temperature_c);
            if (use != PinUse::report) {
                (use == PinUse::cell ? readings.cells : readings.fets).add(temperature_c);
            }
        }
    }
    if (memory_.bit(setting::da_config, 3)) {
        (memory_.bit(setting::da_config, 4) ? readings.fets : readings.cells).add(readings.die_c);
    }
}

}  // namespace cellkeeper::sim::bq769x2
