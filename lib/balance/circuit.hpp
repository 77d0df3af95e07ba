#pragma once

#include <cstddef>

#include "core/bleed_switch.hpp"

namespace cellkeeper {

enum class CircuitKind { internal, nmos, pmos, bjt };

/// The board's parts around each of the chip's switches.
struct Circuit {
    CircuitKind kind = CircuitKind::internal;
    double input_resistance_ohm = 0;
    double bleed_resistance_ohm = 0;  ///< external kinds only

    bool operator==(const Circuit&) const = default;
};

/// Currents and heat while a switch is closed; the chip's duty is not counted in.
class CircuitModel {
public:
    CircuitModel(const Circuit& circuit, const BleedSwitch& chip)
        : circuit_(circuit), chip_(chip) {}

    [[nodiscard]] const BleedSwitch& chip() const { return chip_; }

    /// Through the chip's switch. A run of adjacent cells shares two input resistors.
    [[nodiscard]] double switch_current_a(double cell_v, std::size_t run_length = 1) const;

    /// Out of the cell: through the chip and the external resistor together.
    [[nodiscard]] double bleed_current_a(double cell_v) const;

    /// How much one switch warms the die.
    [[nodiscard]] double die_rise_k(double cell_v, std::size_t run_length = 1) const;

private:
    Circuit circuit_;
    BleedSwitch chip_;
};

}  // namespace cellkeeper
