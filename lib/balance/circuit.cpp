#include "balance/circuit.hpp"

namespace cellkeeper {

double CircuitModel::switch_current_a(double cell_v, std::size_t run_length) const {
    const auto cells = static_cast<double>(run_length);
    return cells * cell_v / (2 * circuit_.input_resistance_ohm + cells * chip_.resistance_ohm);
}

double CircuitModel::bleed_current_a(double cell_v) const {
    const bool external = circuit_.kind != CircuitKind::internal;
    return switch_current_a(cell_v) + (external ? cell_v / circuit_.bleed_resistance_ohm : 0);
}

double CircuitModel::die_rise_k(double cell_v, std::size_t run_length) const {
    const double current_a = switch_current_a(cell_v, run_length);
    return current_a * current_a * chip_.resistance_ohm * chip_.thermal_resistance_k_per_w;
}

}  // namespace cellkeeper
