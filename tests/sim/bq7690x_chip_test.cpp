// What the chip does as time passes: scans, modes and balancing.

#include <functional>
#include <map>

#include <gmock/gmock.h>

#include "sim/bq7690x_bench.hpp"

namespace cellkeeper::sim {
namespace {

using testing::ElementsAre;

TEST(Bq7690xScan, ReadingsAndFlagsWaitForTheEndOfAScan) {
    Bench bench;
    bench.configure({"14 90 C0", "1C 90 C0 00"});  // eight times 23.44 ms
    bench.board.battery().set_rest_voltage(0, 3.5);
    bench.wait(187ms);
    EXPECT_EQ(bench.word(0x14), 3700);
    EXPECT_EQ(bench.word(0x62), 0);
    bench.wait(1ms);
    EXPECT_EQ(bench.word(0x14), 3500);
    EXPECT_EQ(bench.word(0x26), 26'110) << "the stack's turn has not come";
    EXPECT_EQ(bench.word(0x62), 0x40);
    bench.send("62 40 00");
    EXPECT_EQ(bench.word(0x62), 0);
    bench.wait(751ms);
    EXPECT_EQ(bench.word(0x26), 25'910);
    EXPECT_EQ(bench.word(0x62), 0xC0);
}

TEST(Bq7690xScan, Temperatures) {
    Bench bench;
    bench.configure();
    for (const auto& [celsius, code] : {std::pair{-20, 15'434}, {25, 6472}, {60, 2518}}) {
        bench.board.battery().set_temperature(celsius);
        bench.wait(120ms);
        EXPECT_EQ(bench.word(0x2A), code);
        EXPECT_EQ(static_cast<std::int16_t>(bench.word(0x28)), celsius);
    }
}

TEST(Bq7690xScan, OnlyTheRawCurrentSpansTheInput) {
    Bench bench;
    bench.board.battery().set_current(-58.5);
    bench.wait(300ms);
    EXPECT_EQ(bench.read(0x36, 8), hex("76 C8 E1 FF 00 80 00 80"));
}

TEST(Bq7690xScan, TheHostsGainsScaleTheCurrents) {
    Bench bench;
    EXPECT_EQ(bench.ask("06 90", 6), hex("F2 00 F7 FF F2 00"));
    bench.configure({"06 90 79 00", "0A 90 20 00"});
    bench.board.battery().set_current(60.5);
    bench.wait(500ms);
    EXPECT_EQ(bench.read(0x36, 4), hex("00 40 1F 00"));
    EXPECT_EQ(bench.word(0x3A), 30'250);
    EXPECT_EQ(bench.word(0x3C), 8000);
    EXPECT_EQ(bench.word(0x22), 19'251) << "REG18";
    EXPECT_TRUE(bench.chip->violations().empty());
}

TEST(Bq7690xScan, AStuckTimerNeverEndsTheBleeding) {
    Bench bench;
    bench.configure();
    bench.board.faults().balancing_timer_stuck = true;
    bench.store("83 00 02");
    bench.wait(5min);
    EXPECT_EQ(bench.bleeding(), "1");
    bench.store("83 00 00");
    EXPECT_EQ(bench.bleeding(), "none");
}

TEST(Bq7690xScan, PassedChargeCountsQuarterSeconds) {
    Bench bench;
    bench.board.battery().set_current(-1);
    bench.wait(10s);
    EXPECT_EQ(bench.ask("04 00", 12), hex("36 64 FF FF FF FF FF FF 28 00 00 00"))
        << "-960 while the current began, then 39 times -998, the nearest that CC1 resolves";
}

TEST(Bq7690xScan, AFrozenAdcKeepsItsOldReadingsAndRaisesNoFlag) {
    Bench bench;
    bench.configure({"1C 90 C0 00"});
    bench.chip->freeze_measurements(true);
    bench.board.battery().set_rest_voltage(0, 3.5);
    bench.wait(1h);
    EXPECT_EQ(bench.word(0x14), 3700);
    EXPECT_EQ(bench.word(0x62), 0);
    bench.chip->freeze_measurements(false);
    bench.wait(24ms);
    EXPECT_EQ(bench.word(0x14), 3500);
}

TEST(Bq7690xModes, NumberingIsLogicalUntilAReset) {
    Bench bench({.inputs = {1, 3, 5, 7}});
    bench.configure({"1B 90 04", "1E 90 1C"});
    EXPECT_EQ(bench.read(0x14, 10), hex("74 0E 7E 0E 88 0E 92 0E 00 00"));
    bench.store("83 00 08");
    bench.wait(1s);
    EXPECT_EQ(bench.bleeding(), "3");

    bench.chip->reset();
    EXPECT_EQ(bench.bleeding(), "none");
    EXPECT_EQ(bench.word(0x12), 0x00C0);  // SEC says "not ready"
    EXPECT_EQ(bench.word(0x14), 0);
    bench.wait(10ms);
    EXPECT_EQ(bench.word(0x12) & 0x0C00, 0x0400);
    EXPECT_EQ(bench.read(0x14, 10), hex("74 0E 00 00 7E 0E 00 00 88 0E"));
    bench.store("83 00 08");
    bench.wait(1s);
    EXPECT_EQ(bench.bleeding(), "2");
    EXPECT_THAT(bench.chip->violations(), ElementsAre("balancing while POR is set"));
}

TEST(Bq7690xModes, ConfigUpdateDropsTheFetsAndReloadsTheControls) {
    Bench bench;
    bench.configure({"1E 90 1C"});
    bench.send("69 00; 66 00 00");
    EXPECT_EQ(bench.word(0x12), 0x050C);
    bench.send("3E 90 00");
    bench.board.battery().set_rest_voltage(0, 3.5);
    bench.wait(1s);
    EXPECT_EQ(bench.word(0x12), 0x0520);
    EXPECT_EQ(bench.word(0x14), 3700);
    bench.send("3E 92 00");
    EXPECT_EQ(bench.read(0x66, 4), hex("00 C2 00 0E"));
    bench.send("3E 22 00");
    EXPECT_EQ(bench.word(0x12), 0x0400) << "FET_ENABLE toggles";
}

TEST(Bq7690xModes, AnIdleChipSleepsAndMeasuresEveryFiveSeconds) {
    Bench bench;
    bench.wait(1s);
    EXPECT_EQ(bench.word(0x12), 0x84C0);
    bench.board.battery().set_rest_voltage(0, 3.5);
    bench.wait(4s);
    EXPECT_EQ(bench.word(0x14), 3700);
    bench.wait(1s);
    EXPECT_EQ(bench.word(0x14), 3500);

    bench.board.battery().set_current(1);
    bench.wait(1ms);
    bench.board.battery().set_current(0);
    bench.wait(9s);
    EXPECT_EQ(bench.word(0x12), 0x04C0);
    bench.wait(24h * 3650);
    EXPECT_EQ(bench.word(0x12), 0x84C0);
    bench.send("3E 9A 00");
    bench.wait(24h * 3650);
    EXPECT_EQ(bench.word(0x12), 0x0480);
}

TEST(Bq7690xModes, DeepSleepStopsEverythingButTheBus) {
    Bench bench;
    bench.configure({"1E 90 1C"});
    bench.send("3E 0F 00");
    EXPECT_EQ(bench.word(0x12), 0x050C);
    bench.send("3E 0F 00");
    bench.store("83 00 02");
    bench.board.battery().set_rest_voltage(0, 3.5);
    bench.wait(10s);
    EXPECT_EQ(bench.word(0x12), 0x4500);
    EXPECT_EQ(bench.word(0x14), 3700);
    EXPECT_EQ(bench.mask(), 0);
    bench.send("3E 0E 00");
    bench.wait(10ms);
    EXPECT_EQ(bench.word(0x14), 3500);
}

TEST(Bq7690xModes, ShutdownSilencesTheBus) {
    Bench bench;
    bench.send("3E 10 00; 3E 10 00");
    bench.wait(9s);
    EXPECT_TRUE(bench.chip->transfer(0x08, hex("12"), {}));
    bench.wait(1s);
    EXPECT_FALSE(bench.chip->transfer(0x08, hex("12"), {}));
}

TEST(Bq7690xBalancing, StopsTwentySecondsAfterTheLastWrite) {
    Bench bench;
    bench.configure();
    bench.store("83 00 02");
    EXPECT_EQ(bench.mask(), 0x02);
    EXPECT_EQ(bench.bleeding(), "none") << "the scan has not ended";
    bench.wait(15s);
    bench.store("83 00 02");
    bench.wait(19'990ms);
    EXPECT_EQ(bench.mask(), 0x02);
    EXPECT_EQ(bench.word(0x64) & 0x0100, 0x0100);
    bench.wait(8ms);
    EXPECT_EQ(bench.bleeding(), "none");
    EXPECT_EQ(bench.mask(), 0);
}

TEST(Bq7690xBalancing, DutyFollowsTheLoopSpeed) {
    // 1, 3, 7 or 15 scans of 23.44 ms bleed; one more scan, a slot and CBDLY (27.37 ms) do not.
    for (const auto& [power_config, duty] : {std::pair{"14 90 00", 0.461},
                                             {"14 90 10", 0.720},
                                             {"14 90 20", 0.857},
                                             {"14 90 30", 0.928}}) {
        Bench bench;
        bench.configure({power_config});
        const double before = bench.board.battery().state_of_charge(0);
        bench.store("83 00 02");
        bench.wait(1h);
        const double bled_ah = (before - bench.board.battery().state_of_charge(0)) * 100;
        EXPECT_NEAR(bled_ah / (3.7 / 120 * to_hours(20s)), duty, 0.003) << power_config;
    }
}

TEST(Bq7690xBalancing, ABlockClearsTheMaskForGood) {
    const std::map<std::string, std::function<void(BoardFaults&)>> blocks{
        {"hot", [](BoardFaults& faults) { faults.thermistors_ohm["ts1"] = 4000; }},
        {"cold", [](BoardFaults& faults) { faults.thermistors_ohm["ts1"] = 30'000; }},
        {"die", [](BoardFaults& faults) { faults.die_temperature_c = 86; }},
        {"COV", [](BoardFaults& faults) { faults.cell_errors_v[3] = 0.5; }},
        {"CUV", [](BoardFaults& faults) { faults.cell_errors_v[3] = -1.3; }},
    };
    for (const auto& [name, block] : blocks) {
        SCOPED_TRACE(name);
        Bench bench;
        bench.configure({"21 90 2C 0F", "24 90 E1"});
        bench.store("83 00 02");
        bench.wait(1s);
        EXPECT_EQ(bench.bleeding(), "1");
        block(bench.board.faults());
        bench.wait(300ms);
        EXPECT_EQ(bench.bleeding(), "none");
        bench.store("83 00 02");
        EXPECT_EQ(bench.mask(), 0);
        bench.board.faults() = {};
        bench.wait(1s);
        EXPECT_EQ(bench.bleeding(), "none");
    }
}

TEST(Bq7690xBalancing, AGroundedTsPinBlocksEvenAsAnAdcInput) {
    Bench bench;
    bench.board.faults().thermistors_ohm["ts1"] = 0;
    bench.configure({"19 90 00 01"});
    bench.store("83 00 02");
    EXPECT_EQ(bench.mask(), 0);
    bench.configure({"0E 90 C0 FF"});
    bench.store("83 00 02");
    EXPECT_EQ(bench.mask(), 0x02);
}

}  // namespace
}  // namespace cellkeeper::sim
