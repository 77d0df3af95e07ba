// The BQ769x2 on a board whose FETs switch the current.

#include <string>
#include <vector>

#include "bq769x2_bench.hpp"

namespace cellkeeper::sim::bq769x2 {
namespace {

constexpr PowerPath big_inverter{.predischarge_ohm = 40, .load_capacitance_f = 0.005};
constexpr const char* short_circuit_at_100_a = "86 92 05";

/// Its FETs are enabled, and close at the next check.
struct Switching : Pack {
    Switching(const PowerPath& path, const std::vector<std::string>& settings)
        : Pack({.part = "bq76952", .inputs = first_slots(16), .power_path = path}) {
        set_up(settings);
        command("22 00");
    }

    double current_after(double asked_a, Duration duration) {
        board.battery().set_current(asked_a);
        wait(duration);
        return board.current_a();
    }

    /// How long FET Status shows the predischarge.
    Duration predischarge_time() {
        Duration sum{};
        for (int step = 0; step < 250; ++step) {
            wait(10ms);
            sum += (fets() & 0x08) != 0 ? 10ms : 0ms;
        }
        return sum;
    }
};

TEST(Bq769x2Power, AnInverterLooksLikeAShortCircuitAtEachTry) {
    Switching pack(big_inverter, {short_circuit_at_100_a});
    EXPECT_EQ(pack.current_after(-5, 1min), 0);
    EXPECT_EQ(pack.word(0x02), 0x8000);
    EXPECT_GT(pack.board.peak_inrush_a(), 2000);
    EXPECT_LT(pack.board.load_voltage_v(), 40);
}

TEST(Bq769x2Power, AnInrushShorterThanTheDelayTripsNothing) {
    Switching pack(big_inverter, {"86 92 05 1F"});
    EXPECT_EQ(pack.current_after(-5, 4s), -5);
    EXPECT_EQ(pack.word(0x02), 0);
}

TEST(Bq769x2Power, PredischargeEndsByTimeOrByVoltage) {
    struct Case {
        const char* limits;
        Duration time;
        int safety_a;
    };
    for (const Case& one : {Case{"0E 93 05 32", 50ms, 0x8000}, Case{"0E 93 00 32", 1250ms, 0},
                            Case{"0E 93 00 FF", 750ms, 0}, Case{"0E 93 96 00", 1500ms, 0}}) {
        SCOPED_TRACE(one.limits);
        Switching pack(big_inverter, {short_circuit_at_100_a, "08 93 1D", one.limits});
        EXPECT_EQ(pack.predischarge_time(), one.time);
        EXPECT_EQ(pack.word(0x02), one.safety_a);
        EXPECT_EQ(pack.fets(), one.safety_a == 0 ? 0x05 : 0);
        EXPECT_NEAR(pack.word(0x38), 100 * pack.board.load_voltage_v(), 10);
        EXPECT_EQ(pack.word(0x36), pack.word(0x38));
        EXPECT_EQ(pack.broken_rules(), Rules{});
    }
}

TEST(Bq769x2Power, PredischargeWithoutATimeOutNeverEndsIntoALoad) {
    Switching pack({.predischarge_ohm = 40}, {"08 93 1D", "0E 93 00"});
    EXPECT_NEAR(pack.current_after(-5, 1min), -1.16, 0.01);
    EXPECT_EQ(pack.fets(), 0x09);
}

TEST(Bq769x2Power, AnOverloadLastsUntilSomethingCharges) {
    Switching pack({}, {"61 92 20"});
    EXPECT_EQ(pack.current_after(-9, 1s), 0);
    EXPECT_EQ(pack.current_after(-1, 1h), 0);
    EXPECT_EQ(pack.current_after(1, 1s), 1);
    EXPECT_EQ(pack.fets(), 0x05) << "to spare the body diode";
    EXPECT_EQ(pack.word(0x02), 0x2000);
    pack.wait(3s);
    EXPECT_EQ(pack.current_after(-1, 1s), -1);
}

TEST(Bq769x2Power, ThresholdsAcrossZeroRecoverByTime) {
    for (const double sign : {1, -1}) {
        Switching pack({}, {"61 92 30", "88 92 64 00", "8D 92 9C FF", "AF 92 0A"});
        EXPECT_EQ(pack.current_after(9 * sign, 1s), 0);
        EXPECT_EQ(pack.current_after(sign, 8s), 0);
        EXPECT_EQ(pack.current_after(sign, 2s), sign);
    }
}

TEST(Bq769x2Power, TheShortCircuitLatchEndsTheRetries) {
    Switching pack({}, {"63 92 40", "95 92 02"});
    pack.current_after(-11, 1s);
    EXPECT_EQ(pack.word(0x06), 0x0040);
    pack.wait(6s);
    EXPECT_EQ(pack.word(0x06), 0x4000);
    EXPECT_EQ(pack.current_after(-1, 1h), 0);
    pack.command("9C 00");
    EXPECT_EQ(pack.current_after(-1, 1s), -1);

    pack.current_after(-11, 1s);
    pack.current_after(-1, 11s);
    EXPECT_EQ(pack.word(0x06), 0) << "a single trip is forgotten";
    EXPECT_EQ(pack.broken_rules(), Rules{});
}

TEST(Bq769x2Power, ACurrentReleasesTheOverloadLatchIfAllowed) {
    for (const std::string config : {"02 00", "02 02"}) {
        Switching pack({}, {"61 92 20 00 20", "8F 92 01", "5F 92 " + config});
        pack.current_after(-9, 1s);
        pack.current_after(1, 17s);
        EXPECT_EQ(pack.word(0x06), config == "02 00" ? 0x2000 : 0);
    }
}

TEST(Bq769x2Power, TheBodyDiodeRuleNeedsSfetAndItsThreshold) {
    for (const auto& [setting, fets] :
         {std::pair{"08 93 0D", 0x05}, {"08 93 0C", 0x04}, {"73 92 F4 01", 0x04}}) {
        Switching pack({}, {setting});
        pack.command("94 00");
        EXPECT_EQ(pack.current_after(-0.3, 1s), -0.3);
        EXPECT_EQ(pack.fets(), fets) << setting;
        EXPECT_EQ(pack.current_after(1, 1ms), 0);
    }
}

TEST(Bq769x2Power, TheHostBlocksAndReleases) {
    Switching pack({}, {"08 93 2D"});
    EXPECT_EQ(pack.current_after(-1, 1s), 0) << "FET_INIT_OFF";
    pack.command("96 00");
    EXPECT_EQ(pack.current_after(-1, 1s), -1);
    pack.store("97 00 01");
    EXPECT_EQ(pack.board.current_a(), 0);
    EXPECT_EQ(pack.current_after(1, 1ms), 1);
    pack.command("95 00");
    EXPECT_EQ(pack.board.current_a(), 0);
    EXPECT_EQ(pack.broken_rules(), Rules{});
}

TEST(Bq769x2Power, HighSideFetsNeedTheChargePump) {
    Switching pack({}, {"09 93 00"});
    EXPECT_EQ(pack.current_after(-1, 1s), 0);
    EXPECT_EQ(pack.fets(), 0x05);
    EXPECT_FALSE(pack.chip->discharge_fet_on());
}

TEST(Bq769x2Power, LowSideFetsNeedTheirPinsAndReg1) {
    struct Case {
        const char* pins;
        const char* regulators;
        double allowed_a;
        double blocked_a;
    };
    for (const Case& one :
         {Case{"01 93 A2 A2", "36 92 0D 01", -1, 0}, Case{"01 93 00 00", "36 92 0D 01", 0, 0},
          Case{"01 93 8A 8A", "36 92 0D 01", 0, 0}, Case{"01 93 A2 A2", "36 92 0D 00", 0, 0},
          Case{"01 93 A2 A2", "36 92 0C 01", 0, 0}, Case{"01 93 22 22", "36 92 0D 01", 0, -1}}) {
        SCOPED_TRACE(std::string(one.pins) + ", " + one.regulators);
        Switching pack({.low_side_drivers = true}, {one.pins, one.regulators, "09 93 00"});
        EXPECT_EQ(pack.current_after(-1, 1s), one.allowed_a);
        pack.command("95 00");
        EXPECT_EQ(pack.current_after(-1, 1s), one.blocked_a);
        EXPECT_EQ(pack.broken_rules(), Rules{});
    }
    Switching pack({.low_side_drivers = true}, {"01 93 A2 A2"});
    pack.store("97 00 0F");
    EXPECT_EQ(pack.fets(), 0x30);
    EXPECT_EQ(pack.broken_rules(), Rules{"FET_CONTROL while DCHG or DDSG is in use"});
}

TEST(Bq769x2Power, ARegulatorMustBeOffWhileItsVoltageChanges) {
    Pack pack;
    pack.set_up({"36 92 0D 01"});
    EXPECT_EQ(pack.chip->insides().regulator_v, 3.3);
    pack.store("98 00 0C");
    pack.set_up({"36 92 0F"});
    EXPECT_EQ(pack.chip->insides().regulator_v, 5);
    EXPECT_EQ(pack.broken_rules(), Rules{});
    pack.set_up({"36 92 0E", "36 92 0D"});
    EXPECT_EQ(pack.broken_rules(), Rules{"voltage of a regulator changed while it is on: 0x0D"});
    pack.chip->reset();
    EXPECT_EQ(pack.chip->insides().regulator_v, 0);
}

TEST(Bq769x2Power, AChargerBehindTheOpenFetEndsSleep) {
    Switching pack({}, {"34 92 82 29"});
    pack.wait(1min);
    EXPECT_EQ(pack.fets(), 0x04);
    EXPECT_EQ(pack.current_after(1, 1s), 1);
}

TEST(Bq769x2Power, OnlyAFetThermistorTripsOtfAndNeitherKindIsACell) {
    for (const std::string use : {"0F", "0B"}) {
        Switching pack({}, {"62 92 F0", "01 93 " + use});
        pack.board.faults().thermistors_ohm["dchg"] = 1400;  // 86 °C
        EXPECT_EQ(pack.current_after(-1, 3s), use == "0F" ? 0 : -1);
        EXPECT_EQ(pack.word(0x04), use == "0F" ? 0x8000 : 0);
        EXPECT_EQ(pack.word(0x78), 3595);
        pack.bleed("01 00");
        EXPECT_EQ(pack.bleeding(), "1");
    }
}

TEST(Bq769x2Power, ResetIsAllowedOnlyWhileItMovesNoFet) {
    Pack idle;
    idle.set_up();
    idle.command("12 00");
    idle.wait(300ms);
    EXPECT_EQ(idle.word(0x12) & 0x0008, 0x0008);
    EXPECT_EQ(idle.broken_rules(), Rules{});

    Switching loaded({}, {});
    loaded.current_after(-1, 1s);
    loaded.command("12 00");
    EXPECT_EQ(loaded.current_after(-1, 1s), 0);
    EXPECT_EQ(loaded.broken_rules(), Rules{"RESET while a FET is on"});
}

}  // namespace
}  // namespace cellkeeper::sim::bq769x2
