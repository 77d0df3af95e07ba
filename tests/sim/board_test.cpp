#include "sim/board.hpp"

#include <array>
#include <cmath>

#include <gtest/gtest.h>

namespace cellkeeper::sim {
namespace {

/// Cells of 1 Ah at 50 %, 70 % and 50 %, with input 2 shorted.
Board three_cells() {
    return {Battery(Chemistry::nmc, 1, std::array{3.73, 3.93, 3.73}),
            {.inputs = {1, 3, 4}, .thermistors = {{"ts1", {}}}},
            Instant{}};
}

TEST(Board, AChargeEndsAtTheFirstFullCellHoweverLongTheStep) {
    Board board = three_cells();
    board.battery().set_current(1);
    board.run_until(Instant{24h});
    EXPECT_NEAR(board.battery().state_of_charge(0), 0.8, 0.001);
    EXPECT_NEAR(board.battery().state_of_charge(1), 1.0, 0.001);
    EXPECT_TRUE(board.at_rest());
}

TEST(Board, ADischargeEndsAtTheFirstEmptyCell) {
    Board board = three_cells();
    board.battery().set_current(-1);
    EXPECT_DOUBLE_EQ(board.shunt_voltage_v(), -0.001);
    EXPECT_NEAR(board.input_voltage_v(1), 3.63, 1e-9);
    board.run_until(Instant{24h});
    EXPECT_NEAR(board.battery().state_of_charge(1), 0.2, 0.001);
}

TEST(Board, ASwitchBleedsItsCellAndDisturbsTheReadings) {
    Board board = three_cells();
    board.set_switch(3, 0.5, 80);
    const double bleed_a = 3.93 / 120;
    EXPECT_NEAR(board.input_voltage_v(3), 3.93 - 0.2 * bleed_a, 1e-9);
    EXPECT_NEAR(board.input_voltage_v(4), 3.73 + 0.1 * bleed_a, 1e-9);
    EXPECT_EQ(board.input_voltage_v(2), 0);
    EXPECT_NEAR(board.die_temperature_c(47.2), 27.02, 0.01);

    board.run_until(Instant{1h});
    EXPECT_NEAR(board.battery().state_of_charge(0), 0.5, 1e-9);
    EXPECT_NEAR(board.battery().state_of_charge(1), 0.7 - bleed_a / 2, 1e-4);
}

TEST(Board, ThermistorsFollowTheBattery) {
    Board board = three_cells();
    board.battery().set_temperature(0);
    EXPECT_NEAR(board.thermistor_ohm("ts1"), 28'704, 5);
    EXPECT_TRUE(std::isinf(board.thermistor_ohm("ts2")));
}

}  // namespace
}  // namespace cellkeeper::sim
