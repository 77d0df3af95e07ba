#include "sim/gauge/readings.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/units.hpp"
#include "sim/bytes.hpp"

namespace cellkeeper::sim::gauge {
namespace {

constexpr Duration current_conversion = 250ms;
constexpr Duration cell_conversion = 31'250us;

constexpr double die_k_per_w = 47;
constexpr double open_thermistor_k = zero_celsius_k - 60;
constexpr double shorted_thermistor_k = zero_celsius_k + 200;

/// The pack's maker has entered the right curve.
double thermistor_k(const Ntc& ntc, double resistance_ohm) {
    const double per_k =
        1 / (25 + zero_celsius_k) + std::log(resistance_ohm / ntc.resistance_ohm) / ntc.beta_k;
    return 1 / std::clamp(per_k, 1 / shorted_thermistor_k, 1 / open_thermistor_k);
}

void measure_temperatures(const Board& board, unsigned thermistors, Readings& readings) {
    readings.internal_dk =
        unsigned_word(10 * (board.die_temperature_c(die_k_per_w) + zero_celsius_k));
    for (const auto& [pin, ntc] : board.wiring().thermistors) {
        const unsigned index = pin.size() == 3 && pin.starts_with("ts")
                                   ? static_cast<unsigned>(pin.back() - '1')
                                   : thermistors;
        if (index < thermistors) {
            const int temperature_dk =
                unsigned_word(10 * thermistor_k(ntc, board.thermistor_ohm(pin)));
            readings.thermistors_dk[index] = temperature_dk;
            readings.cell_dk = std::max(readings.cell_dk, temperature_dk);
        }
    }
    if (readings.cell_dk == 0) {
        readings.cell_dk = readings.internal_dk;
    }
}

int measure_current_ma(const Board& board, Instant now) {
    const double ripple_v = board.shunt_ripple_v(now - current_conversion, current_conversion);
    return signed_word(1000 * (board.shunt_voltage_v() + ripple_v) / board.wiring().shunt_ohm);
}

void measure_charge(const Board& board, Readings& readings) {
    const Battery& battery = board.battery();
    double remaining_ah = std::numeric_limits<double>::infinity();
    double headroom_ah = remaining_ah;
    for (std::size_t cell = 0; cell < battery.cell_count(); ++cell) {
        remaining_ah = std::min(remaining_ah, std::max(0.0, battery.charge_ah(cell)));
        headroom_ah = std::min(headroom_ah, std::max(0.0, battery.headroom_ah(cell)));
    }
    const double full_ah = remaining_ah + headroom_ah;
    readings.remaining_mah = unsigned_word(1000 * remaining_ah);
    readings.full_mah = unsigned_word(1000 * full_ah);
    readings.rsoc = full_ah > 0 ? unsigned_word(100 * remaining_ah / full_ah) : 0;
}

}  // namespace

Readings measure(const Board& board, unsigned cells, unsigned thermistors, Instant now) {
    Readings readings{.cells = cells, .lowest_mv = std::numeric_limits<int>::max()};
    for (unsigned index = 0; index < cells; ++index) {
        const auto cell = board.cell_on(index + 1);
        const double charged = cell ? board.battery().state_of_charge(*cell) : 0;
        const Instant began_at = now - cell_conversion * (cells - index);
        const double ripple_v = board.input_ripple_v(index + 1, began_at, cell_conversion);
        const int cell_mv =
            unsigned_word(1000 * (board.paused_input_voltage_v(index + 1) + ripple_v));
        readings.dods[index] = std::min(empty_dod, unsigned_word(empty_dod * (1 - charged)));
        readings.cells_mv[index] = cell_mv;
        readings.sum_mv = unsigned_word(readings.sum_mv + cell_mv);
        readings.lowest_mv = std::min(readings.lowest_mv, cell_mv);
        readings.highest_mv = std::max(readings.highest_mv, cell_mv);
    }
    const double ripple_v = board.stack_ripple_v(now - cell_conversion, cell_conversion);
    readings.stack_mv = unsigned_word(1000 * (board.stack_voltage_v() + ripple_v));
    readings.current_ma = measure_current_ma(board, now);
    measure_charge(board, readings);
    measure_temperatures(board, thermistors, readings);
    return readings;
}

}  // namespace cellkeeper::sim::gauge
