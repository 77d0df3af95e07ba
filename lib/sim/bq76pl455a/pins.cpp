#include "sim/bq76pl455a/pins.hpp"

#include <algorithm>
#include <cmath>
#include <string>

namespace cellkeeper::sim::bq76pl455a {
namespace {

constexpr double gate_resistor_ohm = 100'000;
constexpr double gate_current_shift_v = -0.004;
constexpr Duration filter_time_constant = 2ms;

}  // namespace

Pins::Pins(Board& board, Instant now)
    : board_(board), now_(now), lags_(board.wiring().inputs.size()) {
    for (unsigned input = 1; input <= board.chip_count() * inputs_per_chip; ++input) {
        cells_.push_back(board.cell_on(input));
    }
}

double Pins::cell_v(std::size_t device, unsigned place) const {
    const auto cell = cell_on(device, place);
    return cell ? final_v(*cell) + lag_v(*cell) : 0;
}

double Pins::aux_v(std::size_t device, unsigned place) const {
    const std::string pin = pin_on(device, "aux" + std::to_string(place));
    const auto& fitted = board_.wiring().thermistors;
    const auto found = fitted.find(pin);
    const Ntc divider = found == fitted.end() ? Ntc{} : found->second;
    const double thermistor_ohm = board_.thermistor_ohm(pin);
    return std::isinf(thermistor_ohm)
               ? divider.supply_v
               : divider.supply_v * thermistor_ohm / (thermistor_ohm + divider.pull_up_ohm);
}

void Pins::run_until(Instant end) {
    board_.run_until(end);
    now_ = end;
}

void Pins::set_switch(std::size_t device, unsigned place, bool closed) {
    const auto cell = cell_on(device, place);
    if (!cell || bleeding_.contains(*cell) == closed) {
        return;
    }
    // The neighbours share its leads.
    const std::size_t first = *cell == 0 ? 0 : *cell - 1;
    const std::size_t end = std::min(*cell + 2, lags_.size());
    for (std::size_t moved = first; moved < end; ++moved) {
        lags_[moved] = {.error_v = final_v(moved) + lag_v(moved), .since = now_};
    }
    board_.set_switch(board_.wiring().inputs[*cell], closed ? 1 : 0, gate_resistor_ohm);
    if (closed) {
        bleeding_.insert(*cell);
    } else {
        bleeding_.erase(*cell);
    }
    for (std::size_t moved = first; moved < end; ++moved) {
        lags_[moved].error_v -= final_v(moved);
    }
}

double Pins::final_v(std::size_t cell) const {
    return board_.input_voltage_v(board_.wiring().inputs[cell]) +
           (bleeding_.contains(cell) ? gate_current_shift_v : 0);
}

double Pins::lag_v(std::size_t cell) const {
    return lags_[cell].left_v(now_, filter_time_constant);
}

}  // namespace cellkeeper::sim::bq76pl455a
