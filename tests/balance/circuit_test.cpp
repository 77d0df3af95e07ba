#include "balance/circuit.hpp"

#include <cmath>

#include <gtest/gtest.h>

#include "balance/circuit_effects.hpp"

// The figures are from TI's application notes. Calculated ones hold to their last digit, and
// measured ones to 3 %.

namespace cellkeeper::test {
namespace {

constexpr BleedSwitch bq7690x_switch{
    .resistance_ohm = 80, .max_current_a = 0.050, .thermal_resistance_k_per_w = 47.2};
constexpr BleedSwitch bq76952_switch{.resistance_ohm = 28, .top_input_bias_a = 35e-6};

Circuit inputs_of(double input_ohm) {
    return {.input_resistance_ohm = input_ohm};
}

/// TI's test board.
Circuit board_with(CircuitKind kind) {
    return {.kind = kind,
            .input_resistance_ohm = 100,
            .bleed_resistance_ohm = 50,
            .transistor_gain = 30};
}

TEST(Circuit, InternalOnCurrent) {
    EXPECT_NEAR(CircuitModel(inputs_of(20), bq7690x_switch).bleed_current_a(4.2), 0.035, 1e-9);
}

TEST(Circuit, AGaugesFirstCellHasNoResistorInItsGroundLead) {
    const CircuitModel gauge(inputs_of(100), {.resistance_ohm = 200, .has_ground_resistor = false});
    EXPECT_NEAR(seconds_per_mah(0.75 * gauge.bleed_current_a(3.7, {.bottom = true})), 389, 0.5);
    EXPECT_NEAR(seconds_per_mah(0.75 * gauge.bleed_current_a(3.7)), 519, 0.5);
}

TEST(Circuit, NmosAsMeasured) {
    const CircuitModel circuit(board_with(CircuitKind::nmos), bq7690x_switch);
    const double total_a = circuit.bleed_current_a(4);
    const double switch_a = circuit.switch_current_a(4);
    EXPECT_NEAR(total_a, 0.092, 0.03 * 0.092);
    EXPECT_NEAR(switch_a, 0.015, 0.001);  // measured to the nearest mA
    // The model's FET has no resistance, which puts its branch alone 4 % high.
    EXPECT_NEAR(total_a - switch_a, 0.077, 0.04 * 0.077);
    EXPECT_NEAR((total_a - switch_a) * 50, 3.86, 0.04 * 3.86);
}

TEST(Circuit, NpnAsMeasured) {
    const CircuitModel circuit(board_with(CircuitKind::bjt), bq7690x_switch);
    const double total_a = circuit.bleed_current_a(4);
    const double switch_a = circuit.switch_current_a(4);
    EXPECT_NEAR(total_a, 0.089, 0.03 * 0.089);
    EXPECT_NEAR(switch_a, 0.015, 0.03 * 0.015);
    EXPECT_NEAR(total_a - switch_a, 0.074, 0.03 * 0.074);
    EXPECT_NEAR((total_a - switch_a) * 50, 3.68, 0.03 * 3.68);
}

TEST(Circuit, ABjtSaturatesWithGainAndIsOffWithoutDrive) {
    Circuit board = board_with(CircuitKind::bjt);
    board.transistor_gain = 300;
    const CircuitModel circuit(board, bq7690x_switch);
    EXPECT_NEAR(circuit.bleed_current_a(4) - circuit.switch_current_a(4), 3.8 / 50, 1e-9);
    EXPECT_NEAR(circuit.bleed_current_a(1.9), 1.9 / 280, 1e-9);
}

TEST(Circuit, AFetIsOffBelowItsThreshold) {
    Circuit board = board_with(CircuitKind::nmos);
    board.gate_threshold_v = 1.3;
    const CircuitModel circuit(board, bq7690x_switch);
    EXPECT_NEAR(circuit.bleed_current_a(3.5), 3.5 / 280, 1e-9);
    EXPECT_NEAR(circuit.bleed_current_a(3.9), 3.9 / 280 + 3.9 / 50, 1e-9);
}

TEST(Circuit, DieHeating) {
    const CircuitModel circuit(inputs_of(20), bq7690x_switch);
    const std::vector voltages_v(9, 4.2);
    EXPECT_NEAR(circuit.load(CellSet::numbered({2}), 0, voltages_v).rise_k / 47.2, 0.098, 0.0005);
    EXPECT_NEAR(circuit.load(CellSet::numbered({1, 3, 5, 7, 9}), 0, voltages_v).rise_k, 23, 0.5);
    EXPECT_EQ(circuit.safe_cell_count(4.2, 25), 5U);
    EXPECT_EQ(circuit.safe_cell_count(4.2, 23), 4U);
    EXPECT_EQ(circuit.safe_cell_count(4.2, -1), 0U);
    EXPECT_EQ(CircuitModel(inputs_of(1), bq7690x_switch).safe_cell_count(4.2, 100), 0U);
}

TEST(Circuit, GateDrive) {
    const Circuit board = board_with(CircuitKind::nmos);
    EXPECT_NEAR(CircuitModel(board, bq7690x_switch).drive_v(3.9), 1.39, 0.005);
    EXPECT_NEAR(CircuitModel(board, bq76952_switch).drive_v(3.6), 1.579, 0.0005);
}

TEST(Circuit, ASmallTopResistorLoadsTheTopSwitchAndStarvesAPmos) {
    Circuit board = board_with(CircuitKind::pmos);
    board.top_input_resistance_ohm = 20;
    const CircuitModel circuit(board, bq76952_switch);
    const std::vector voltages_v(3, 3.6);
    EXPECT_NEAR(circuit.load(CellSet::numbered({5}), 3, voltages_v).peak_a, 3.6 / 228, 1e-9);
    EXPECT_NEAR(circuit.load(CellSet::numbered({6}), 3, voltages_v).peak_a, 3.6 / 148, 1e-9);
    EXPECT_NEAR(circuit.drive_v(3.6, {.top = true}), 3.6 * 20 / 148, 1e-9);
    EXPECT_NEAR(top_cell_error_v(circuit, 2), 0.0014, 1e-9);
}

TEST(Circuit, ReadingErrors) {
    EXPECT_NEAR(top_cell_error_v({inputs_of(100), bq76952_switch}, 2), 0.007, 1e-9);
    EXPECT_NEAR(gate_resistor_error_v({inputs_of(100), {.gate_bias_a = 40e-6}}), 0.004, 1e-9);
    EXPECT_NEAR(shared_lead_error_v(0.240, 0.100), 0.048, 1e-9);
}

TEST(Circuit, Bq76940PinStress) {
    const CircuitModel circuit(inputs_of(1000), {.resistance_ohm = 5});
    EXPECT_NEAR(idle_input_v(circuit, 4.2, 2, 0), 8.38, 0.005);
    EXPECT_NEAR(idle_input_v(circuit, 4.2, 0, 3), 10.45, 0.005);
    EXPECT_NEAR(idle_input_v(circuit, 4.2, 1, 1), 8.39, 0.005);
    EXPECT_NEAR(idle_input_v(circuit, 4.2, 1, 0), 6.29, 0.005);
}

TEST(Circuit, ARunMatchesTheLaddersClosedForm) {
    for (const double input_ohm : {1.0, 20.0, 1000.0}) {
        const CircuitModel circuit(inputs_of(input_ohm), bq7690x_switch);
        const double decay = std::acosh(1 + 80 / (2 * input_ohm));
        for (std::size_t run = 1; run <= 16; ++run) {
            const double middle = static_cast<double>(run + 1) / 2;
            double place = 0;
            for (const double current_a : circuit.run_currents_a(4.2, run)) {
                const double sag =
                    std::cosh(decay * (++place - middle)) / std::cosh(decay * middle);
                EXPECT_NEAR(current_a, 4.2 / 80 * (1 - sag), 1e-12) << input_ohm << ", " << run;
            }
            EXPECT_EQ(place, static_cast<double>(run));
        }
    }
}

TEST(Circuit, ARunsLoadIsItsMiddleCurrentAndAllItsHeat) {
    // By hand: 120 a - 20 b = 4.2 at either end, and 120 b - 40 a = 4.2 between them.
    const double end_a = 4.2 * 140 / 13'600;
    const double middle_a = 4.2 * 160 / 13'600;
    const SwitchLoad load = CircuitModel(inputs_of(20), bq7690x_switch)
                                .load(CellSet::numbered({2, 3, 4}), 0, std::vector(7, 4.2));
    EXPECT_NEAR(load.peak_a, middle_a, 1e-12);
    EXPECT_NEAR(load.rise_k, (2 * end_a * end_a + middle_a * middle_a) * 80 * 47.2, 1e-9);
}

}  // namespace
}  // namespace cellkeeper::test
