#include "sim/gauge_bench.hpp"

namespace cellkeeper::sim::gauge {
namespace {

/// At 90 %, but cells 1 and 2 are 1 % and 2 % ahead: 40 mAh and 80 mAh.
Build two_ahead(Model model = Model::bq40z50_r2) {
    return {.model = model, .cells_v = {4.09875, 4.1075, 4.09, 4.09}};
}

struct Charging : Pack {
    explicit Charging(const Build& build) : Pack(build) {
        board.battery().set_current(0.06);
        wait(1s);
    }
};

TEST(GaugeBalancing, ChargingBleedsEachCellWithTimeLeft) {
    Charging pack(two_ahead());
    EXPECT_EQ(pack.bleeding(), "1, 2");
    EXPECT_EQ(pack.chip->insides().mask, CellSet::numbered({1, 2}));
    EXPECT_TRUE(pack.flag("54 00", 28));
    EXPECT_EQ(pack.ask("56 00")[0], 0x10);
    EXPECT_EQ(pack.ask("58 00")[10] & 0x0F, 0x03);
    const auto times_s = pack.ask_words("76 00", 0, 4);
    EXPECT_NEAR(times_s[0], 40 * 367, 100);
    EXPECT_NEAR(times_s[1], 80 * 514, 150);
    EXPECT_EQ(times_s[2] + times_s[3], 0);
}

TEST(GaugeBalancing, SwitchesAre200OhmAtThreeQuartersDuty) {
    Charging pack(two_ahead());
    pack.wait(6min);
    const Battery& battery = pack.board.battery();
    const double bled_ah = 0.040 - (battery.charge_ah(0) - battery.charge_ah(2));
    EXPECT_NEAR(bled_ah, 4.1 / 400 * 0.75 * 0.1, 2e-6);
}

TEST(GaugeBalancing, TimersRunOutButMayBeReportedAsComputed) {
    for (const bool count_down : {false, true}) {
        Build build = two_ahead();
        build.options.timers_count_down = count_down;
        Pack pack(build);
        pack.poke(0x4909, "01 00 01 00");
        pack.board.battery().set_current(0.06);
        pack.wait(40s);
        EXPECT_EQ(pack.bleeding(), "1, 2");
        pack.wait(1s);
        EXPECT_EQ(pack.bleeding(), "2");
        EXPECT_EQ(pack.ask_words("76 00", 2, 1)[0], count_down ? 40 : 80);
        pack.wait(40s);
        EXPECT_FALSE(pack.flag("54 00", 28));
    }
}

TEST(GaugeBalancing, TimersSaturate) {
    Charging pack({.cells_v = {3.6, 3.9}});
    EXPECT_THAT(pack.ask_words("76 00", 0, 2), ElementsAre(0, 65535));
}

TEST(GaugeBalancing, R1AndCbmBleedOnlyTheFullestCell) {
    EXPECT_EQ(Charging(two_ahead(Model::bq40z50_r1)).bleeding(), "2");
    Charging pack(two_ahead());
    pack.poke(0x4908, "03");
    pack.wait(1s);
    EXPECT_EQ(pack.bleeding(), "2");
}

TEST(GaugeBalancing, LaterFirmwareAndBq28z610BalanceToo) {
    EXPECT_EQ(Charging(two_ahead(Model::bq40z50_later)).bleeding(), "1, 2");
    EXPECT_EQ(Charging({.model = Model::bq28z610, .cells_v = {3.7, 3.8}}).bleeding(), "2");
}

TEST(GaugeBalancing, NeedsCbAndALearnedPack) {
    for (const auto& [address, value] :
         {std::pair{0x4908U, "00"}, {0x4312U, "04"}, {0x4312U, "06"}}) {
        Charging pack(two_ahead());
        pack.poke(address, value);
        pack.wait(1s);
        EXPECT_EQ(pack.bleeding(), "none");
        EXPECT_FALSE(pack.flag("56 00", 4));
        EXPECT_THAT(pack.ask_words("76 00", 0, 4), ElementsAre(0, 0, 0, 0));
    }
    Charging full({.cells_v = {4.18, 4.195}});
    full.poke(0x4312, "06");
    full.wait(1s);
    EXPECT_TRUE(full.flag("56 00", 1));
    EXPECT_EQ(full.bleeding(), "2");
}

TEST(GaugeBalancing, EndsAMinuteAfterChargeAndAtOnceInDischarge) {
    Charging pack(two_ahead());
    pack.board.battery().set_current(0.009);
    pack.wait(59s);
    EXPECT_EQ(pack.bleeding(), "1, 2");
    pack.wait(1s);
    EXPECT_EQ(pack.bleeding(), "none");
    pack.poke(0x4908, "05");
    pack.board.battery().set_current(-1);
    pack.wait(1s);
    EXPECT_EQ(pack.bleeding(), "none");
    pack.board.battery().set_current(-0.009);
    pack.wait(1s);
    EXPECT_EQ(pack.bleeding(), "1, 2");
}

TEST(GaugeBalancing, RestNeedsCbrAndChargeAndPausesForTheOcv) {
    Pack pack(two_ahead());
    pack.wait(1s);
    EXPECT_EQ(pack.bleeding(), "none");
    pack.poke(0x4908, "05");
    pack.poke(0x4912, "5C");
    pack.wait(1s);
    EXPECT_EQ(pack.bleeding(), "none");
    pack.poke(0x4912, "5B");
    pack.wait(1s);
    EXPECT_EQ(pack.bleeding(), "1, 2");
    pack.wait(294s);
    EXPECT_EQ(pack.bleeding(), "none");
    pack.wait(3s);
    EXPECT_EQ(pack.bleeding(), "1, 2");
}

TEST(GaugeBalancing, RestRecomputesAfterTheIntervalIfTheSpreadExceedsTheDelta) {
    Pack pack(two_ahead());
    pack.poke(0x4908, "05 01 00 01 00 03 C8 00 00 00");
    pack.wait(200s);
    EXPECT_EQ(pack.bleeding(), "none");
    pack.wait(1s);
    EXPECT_EQ(pack.bleeding(), "1, 2");
    pack.poke(0x490D, "14");
    pack.wait(210s);
    EXPECT_EQ(pack.bleeding(), "none");
    pack.board.battery().set_current(1);
    pack.wait(1s);
    EXPECT_EQ(pack.bleeding(), "1, 2") << "leaving rest recomputes at any spread";
}

TEST(GaugeBalancing, ResetLosesTheTimersUntilTheNextOcv) {
    Pack pack(two_ahead());
    pack.poke(0x4908, "05");
    pack.wait(1s);
    pack.chip->reset();
    pack.wait(299s);
    EXPECT_EQ(pack.bleeding(), "none");
    EXPECT_TRUE(pack.board.at_rest());
    pack.wait(1s);
    EXPECT_EQ(pack.bleeding(), "1, 2");
}

TEST(GaugeBalancing, SleepNeedsCbsTimeAndCharge) {
    const auto after_an_hour_asleep = [](const std::string& configuration,
                                         const std::string& limits) {
        Pack pack(two_ahead());
        pack.poke(0x4908, configuration);
        pack.poke(0x4913, limits);
        pack.chip->suffer(Upset::sleep);
        pack.wait(61min);
        return pack.bleeding();
    };
    EXPECT_EQ(after_an_hour_asleep("25", "5B 3C 01 00"), "1, 2");
    EXPECT_EQ(after_an_hour_asleep("05", "5B 3C 01 00"), "none");
    EXPECT_EQ(after_an_hour_asleep("25", "5C 3C 01 00"), "none");
    EXPECT_EQ(after_an_hour_asleep("25", "5B 5D 01 00"), "none");
    EXPECT_EQ(after_an_hour_asleep("25", "5B 3C 02 00"), "none");
}

TEST(GaugeBalancing, OneLongWaitEndsAsManyShortOnes) {
    Pack at_once(two_ahead());
    Pack in_steps(two_ahead());
    for (const Pack* pack : {&at_once, &in_steps}) {
        pack->poke(0x4908, "05 01 00 01 00 03 58 02 00 00");
    }
    at_once.wait(500s);
    for (int step = 0; step < 1000; ++step) {
        in_steps.wait(500ms);
    }
    EXPECT_EQ(at_once.ask("74 00"), in_steps.ask("74 00"));
    EXPECT_NEAR(at_once.board.battery().charge_ah(1), in_steps.board.battery().charge_ah(1), 1e-9);
}

std::string bq4050_bleeds(const std::vector<double>& cells_v) {
    return Charging({.model = Model::bq4050, .cells_v = cells_v}).bleeding();
}

TEST(GaugeVoltageBalancing, BleedsCellsAboveTheThresholdButNoNeighbours) {
    EXPECT_EQ(bq4050_bleeds({3.92, 3.85, 3.95, 3.85}), "1, 3");
    EXPECT_EQ(bq4050_bleeds({3.92, 3.95, 3.93, 3.85}), "2");
    EXPECT_EQ(bq4050_bleeds({3.70, 3.89, 3.70, 3.70}), "none");
    EXPECT_EQ(bq4050_bleeds({3.88, 3.91, 3.88, 3.88}), "none");
}

TEST(GaugeVoltageBalancing, ThresholdRises) {
    EXPECT_EQ(bq4050_bleeds({3.91, 3.98, 3.91, 3.91}), "none");
    EXPECT_EQ(bq4050_bleeds({3.95, 3.85, 3.85, 4.02}), "4");
}

TEST(GaugeVoltageBalancing, DecidesEachIntervalAndStartsOverWithEachCharge) {
    Charging pack({.model = Model::bq4050, .cells_v = {3.95, 3.85, 3.85, 4.02}});
    pack.show(3, 3.85);
    pack.wait(19s);
    EXPECT_TRUE(pack.flag("54 00", 28));
    pack.wait(1s);
    EXPECT_EQ(pack.bleeding(), "none");
    pack.board.battery().set_current(-1);
    pack.wait(1s);
    EXPECT_EQ(pack.bleeding(), "none");
    pack.board.battery().set_current(0.06);
    pack.wait(1s);
    EXPECT_EQ(pack.bleeding(), "1");
    pack.poke(0x460F, "00");
    pack.wait(1s);
    EXPECT_EQ(pack.bleeding(), "none");
}

}  // namespace
}  // namespace cellkeeper::sim::gauge
