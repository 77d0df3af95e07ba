#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "core/bleed_switch.hpp"
#include "core/cell_set.hpp"

namespace cellkeeper {

enum class CircuitKind { internal, nmos, pmos, bjt };

/// The board's parts around each of the chip's switches.
struct Circuit {
    CircuitKind kind = CircuitKind::internal;
    double input_resistance_ohm = 0;
    double bleed_resistance_ohm = 0;                 ///< external kinds only
    double base_resistance_ohm = 240;                ///< bjt only, taken to be an NPN
    double transistor_gain = 100;                    ///< bjt only
    std::optional<double> gate_threshold_v;          ///< FETs only; absent: low enough
    std::optional<double> top_input_resistance_ohm;  ///< absent: as the other inputs

    [[nodiscard]] double top_lead_ohm() const {
        return top_input_resistance_ohm.value_or(input_resistance_ohm);
    }
    bool operator==(const Circuit&) const = default;
};

/// Whether some cells include a chip's first or last one, whose outer lead may be unlike the rest.
struct ChipEnds {
    bool bottom = false;
    bool top = false;
};

/// What closed switches ask of their chip.
struct SwitchLoad {
    double peak_a = 0;  ///< through the most loaded one
    double rise_k = 0;  ///< of the die, from all of them
};

/// Currents and heat while a switch is closed; the chip's duty is not counted in.
class CircuitModel {
public:
    CircuitModel(const Circuit& circuit, const BleedSwitch& chip)
        : circuit_(circuit), chip_(chip) {}

    [[nodiscard]] const Circuit& board() const { return circuit_; }
    [[nodiscard]] const BleedSwitch& chip() const { return chip_; }

    /// Out of a cell whose neighbours are idle: through the chip and the transistor together.
    [[nodiscard]] double bleed_current_a(double cell_v, ChipEnds ends = {}) const;

    /// The part of it that goes through the chip's switch.
    [[nodiscard]] double switch_current_a(double cell_v, ChipEnds ends = {}) const;

    /// How much a switch that carries this current warms the die.
    [[nodiscard]] double switch_rise_k(double current_a) const;

    /// The drop across the input resistor that turns the transistor on, with no load on it.
    [[nodiscard]] double drive_v(double cell_v, ChipEnds ends = {}) const;

    /// Through each switch of a run of adjacent cells, from the lowest. They share their input
    /// resistors as a ladder, so each carries more than it would alone. For a bjt, an upper bound.
    [[nodiscard]] std::vector<double> run_currents_a(double cell_v, std::size_t run_length,
                                                     ChipEnds ends = {}) const;

    /// On the chip whose cells start at index `first` and have these voltages.
    [[nodiscard]] SwitchLoad load(const CellSet& bleeding, std::size_t first,
                                  std::span<const double> voltages_v) const;

    /// How many of a chip's cells, no two adjacent, keep its die within the budget.
    [[nodiscard]] std::size_t safe_cell_count(double cell_v, double budget_k) const;

private:
    [[nodiscard]] CircuitKind kind_at(ChipEnds ends) const;
    [[nodiscard]] double lower_lead_ohm(ChipEnds ends) const;
    [[nodiscard]] double upper_lead_ohm(ChipEnds ends) const;
    [[nodiscard]] double loop_ohm(ChipEnds ends) const;
    [[nodiscard]] double base_current_a(double cell_v, ChipEnds ends) const;
    [[nodiscard]] double transistor_current_a(double cell_v, ChipEnds ends) const;
    void add_switch(SwitchLoad& load, double current_a) const;

    Circuit circuit_;
    BleedSwitch chip_;
};

}  // namespace cellkeeper
