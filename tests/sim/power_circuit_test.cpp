#include <cmath>
#include <vector>

#include <gtest/gtest.h>

#include "sim/board.hpp"

namespace cellkeeper::sim {
namespace {

constexpr Gates both_closed{.charge = true, .discharge = true};

/// 15 V behind 4 mΩ, with a shunt of 1 mΩ.
struct Switched {
    explicit Switched(const PowerPath& path)
        : board(Battery(Chemistry::nmc, 100, std::vector(4, 3.75)),
                {.inputs = {1, 2, 3, 4},
                 .thermistors = {{"ts1", {}},
                                 {"ts2", {.place = NtcPlace::fets}},
                                 {"ts3", {.place = NtcPlace::shunt}}},
                 .power_path = path},
                now) {}

    void wait(Duration duration) { board.run_until(now += duration); }

    double current_when_asked(double current_a) {
        board.battery().set_current(current_a);
        return board.current_a();
    }

    Instant now;
    Board board;
};

constexpr PowerPath small_inverter{.predischarge_ohm = 40, .load_capacitance_f = 0.005};

TEST(PowerCircuit, EachFetBlocksOneDirection) {
    for (const bool series : {true, false}) {
        Switched pack({.series = series});
        for (const Gates gates :
             {Gates{}, Gates{.charge = true}, Gates{.discharge = true}, both_closed}) {
            pack.board.set_gates(gates);
            EXPECT_EQ(pack.current_when_asked(5), gates.charge ? 5 : 0);
            EXPECT_EQ(pack.current_when_asked(-5), gates.discharge ? -5 : 0);
            EXPECT_EQ(pack.board.battery().demand_a(), -5);
        }
    }
}

TEST(PowerCircuit, OnlyASeriesChargerFillsTheLoadsCapacitors) {
    for (const bool series : {true, false}) {
        Switched pack({.series = series, .load_capacitance_f = 0.005});
        pack.board.battery().set_current(5);
        pack.wait(1s);
        EXPECT_NEAR(pack.board.load_voltage_v(), series ? 15.7 : 0, 1e-6);
    }
}

TEST(PowerCircuit, EmptyCapacitorsDrawAnInrush) {
    Switched pack(small_inverter);
    pack.board.set_gates(both_closed);
    EXPECT_NEAR(pack.board.peak_inrush_a(), 15 / 0.014, 0.1);
    // With a time constant of 70 µs, it stays above 100 A for 166 µs.
    EXPECT_TRUE(pack.board.shunt_passes(-0.1, 165us));
    EXPECT_FALSE(pack.board.shunt_passes(-0.1, 167us));
    EXPECT_FALSE(pack.board.shunt_passes(0.1, 0us));
    pack.wait(167us);
    EXPECT_FALSE(pack.board.shunt_passes(-0.1, 15us));
    EXPECT_NEAR(pack.board.load_voltage_v(), 13.62, 0.01);
}

TEST(PowerCircuit, PredischargeFillsThemThroughItsResistor) {
    Switched pack(small_inverter);
    pack.board.set_gates({.predischarge = true});
    EXPECT_NEAR(pack.board.current_a(), -15.0 / 40, 1e-3);
    pack.wait(200ms);
    EXPECT_NEAR(pack.board.load_voltage_v(), 15 * (1 - std::exp(-1)), 0.03);
    pack.wait(1s);
    pack.board.set_gates(both_closed);
    EXPECT_LT(pack.board.peak_inrush_a(), 8);
}

TEST(PowerCircuit, TheInverterCutsOffDrainsAndRestartsLate) {
    Switched pack(small_inverter);
    pack.board.battery().set_current(-50);
    pack.board.set_gates(both_closed);
    pack.wait(2990ms);
    EXPECT_EQ(pack.board.current_a(), 0);
    pack.wait(20ms);
    EXPECT_EQ(pack.board.current_a(), -50);

    pack.board.set_gates({.charge = true});
    pack.wait(1ms);
    EXPECT_NEAR(pack.board.load_voltage_v(), 11.25, 0.01);
    pack.wait(50s);
    EXPECT_NEAR(pack.board.load_voltage_v(), 11.25 * std::exp(-1), 0.01);
    EXPECT_TRUE(pack.board.at_rest());
}

TEST(PowerCircuit, RippleNeedsAWayThrough) {
    Switched pack({});
    pack.board.ripple() = {.current_a = 4, .cell_v = 0.02, .frequency_hz = 100};
    pack.board.battery().set_current(-4);
    const Instant crest{2500us};
    pack.board.set_gates({.charge = true});
    EXPECT_EQ(pack.board.shunt_ripple_v(crest, 0s), 0);
    EXPECT_EQ(pack.board.input_ripple_v(1, crest, 0s), 0);
    pack.board.set_gates({.discharge = true});
    EXPECT_NEAR(pack.board.shunt_ripple_v(crest, 0s), 0.004, 1e-9);
    EXPECT_NEAR(pack.board.input_ripple_v(1, crest, 0s), 0.02, 1e-9);
    // The current passes 6 A for a third of each period, and 2 A for two thirds.
    EXPECT_TRUE(pack.board.shunt_passes(-0.006, 3300us));
    EXPECT_FALSE(pack.board.shunt_passes(-0.006, 3400us));
    EXPECT_FALSE(pack.board.shunt_passes(-0.002, 6700us));
}

TEST(PowerCircuit, TheFetsAndTheShuntRunWarm) {
    Switched pack({});
    pack.board.set_gates(both_closed);
    pack.board.battery().set_current(-100);
    EXPECT_NEAR(pack.board.thermistor_ohm("ts1"), 10'000, 1);
    EXPECT_NEAR(pack.board.thermistor_ohm("ts2"), 4101, 1) << "50 °C";
    EXPECT_NEAR(pack.board.thermistor_ohm("ts3"), 5759, 1) << "40 °C";
    pack.board.set_gates({});
    EXPECT_NEAR(pack.board.thermistor_ohm("ts2"), 10'000, 1);
}

}  // namespace
}  // namespace cellkeeper::sim
