#pragma once

#include <cstddef>

#include "balance/circuit.hpp"

// What follows from a circuit for whoever designs the board. Errors are magnitudes.

namespace cellkeeper {

[[nodiscard]] double seconds_per_mah(double mean_current_a);

/// How low the top cell reads while this many cells bleed.
[[nodiscard]] double top_cell_error_v(const CircuitModel& circuit, std::size_t bleeding_cells);

/// How far a bleeding cell's reading moves with the current of its gate resistor.
[[nodiscard]] double gate_resistor_error_v(const CircuitModel& circuit);

/// Where each lead both senses and bleeds: how low a bleeding cell reads, and how high a cell
/// between two bleeding ones.
[[nodiscard]] double shared_lead_error_v(double bleed_current_a, double lead_ohm);

/// Across the pins of an idle cell, given the runs of bleeding cells that touch it.
[[nodiscard]] double idle_input_v(const CircuitModel& circuit, double cell_v, std::size_t run_below,
                                  std::size_t run_above);

}  // namespace cellkeeper
