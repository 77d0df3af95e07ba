#include "balance/circuit_effects.hpp"

namespace cellkeeper {

double seconds_per_mah(double mean_current_a) {
    constexpr double coulombs_per_mah = 3.6;
    return coulombs_per_mah / mean_current_a;
}

double top_cell_error_v(const CircuitModel& circuit, std::size_t bleeding_cells) {
    return circuit.chip().top_input_bias_a * static_cast<double>(bleeding_cells) *
           circuit.board().top_lead_ohm();
}

double gate_resistor_error_v(const CircuitModel& circuit) {
    return circuit.chip().gate_bias_a * circuit.board().input_resistance_ohm;
}

double shared_lead_error_v(double bleed_current_a, double lead_ohm) {
    return 2 * bleed_current_a * lead_ohm;
}

double idle_input_v(const CircuitModel& circuit, double cell_v, std::size_t run_below,
                    std::size_t run_above) {
    const double below_a = run_below > 0 ? circuit.run_currents_a(cell_v, run_below).back() : 0;
    const double above_a = run_above > 0 ? circuit.run_currents_a(cell_v, run_above).front() : 0;
    return cell_v + circuit.board().input_resistance_ohm * (below_a + above_a);
}

}  // namespace cellkeeper
