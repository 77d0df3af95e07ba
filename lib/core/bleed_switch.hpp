#pragma once

#include <cstddef>

namespace cellkeeper {

/// What a chip's own balancing switches are, and what they withstand.
struct BleedSwitch {
    double resistance_ohm = 0;
    double max_current_a = 0;  ///< the absolute maximum of one switch
    double thermal_resistance_k_per_w = 0;
    std::size_t min_gap = 0;      ///< idle cells that the chip needs between two bleeding ones
    std::size_t advised_gap = 0;  ///< the default min_gap
    double min_input_ohm = 0;     ///< the advised input resistors; the least is the default
    double max_input_ohm = 0;     ///< 0: TI advises no range
    double top_input_bias_a = 0;  ///< what each closed switch draws through the top input resistor
    double max_input_v = 0;       ///< between two neighbouring pins, where that sets min_gap
    bool has_ground_resistor =
        true;                ///< false: the first cell's negative goes straight to the chip
    double gate_bias_a = 0;  ///< what a bleeding cell's gate resistor draws through its input
    /// It has no switches, and drives each NMOS gate itself: `resistance_ohm` is the gate's load.
    bool drives_gates = false;
};

}  // namespace cellkeeper
