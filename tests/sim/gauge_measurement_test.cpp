#include <algorithm>
#include <cstdint>
#include <limits>

#include "sim/gauge_bench.hpp"

namespace cellkeeper::sim::gauge {
namespace {

TEST(GaugeMeasurement, CellsAreInWordsAndInDaStatus1) {
    Pack pack({.cells_v = {3.70, 3.71, 3.72}});
    EXPECT_THAT((std::array{pack.word(0x3F), pack.word(0x3E), pack.word(0x3D), pack.word(0x3C)}),
                ElementsAre(3700, 3710, 3720, 0));
    pack.board.battery().set_current(1);
    pack.wait(1s);
    EXPECT_THAT(pack.ask_words("71 00", 0, 15), ElementsAre(3725, 3735, 3745, 0, 11205, 11205, 1000,
                                                            1000, 1000, 0, 373, 374, 375, 0, 1121));
}

TEST(GaugeMeasurement, LittleOfARippleIsLeft) {
    Pack pack;
    pack.board.ripple() = {.current_a = 4, .cell_v = 0.1};
    int highest_mv = 0;
    for (int second = 0; second < 17; ++second) {
        pack.wait(1s);
        highest_mv = std::max(highest_mv, pack.word(0x3F));
        EXPECT_NEAR(static_cast<std::int16_t>(pack.word(0x0A)), 0, 3);
    }
    EXPECT_EQ(highest_mv, 3704);
}

TEST(GaugeMeasurement, OnlyTheConfiguredCellsAreRead) {
    Pack pack;
    pack.poke(0x4A7D, "12");
    pack.wait(1s);
    EXPECT_EQ(pack.word(0x3C), 0);
    EXPECT_EQ(pack.word(0x09), 11130);
}

TEST(GaugeMeasurement, ChargeFollowsTheBattery) {
    Pack pack({.cells_v = {3.73, 3.93}});  // 50 % and 70 %
    EXPECT_EQ(pack.word(0x0F), 2000);
    EXPECT_EQ(pack.word(0x10), 3200);
    EXPECT_NEAR(pack.word(0x0D), 62.5, 0.5);
    EXPECT_THAT(pack.ask_words("74 00", 10, 4), ElementsAre(8192, 4915, 0, 0));
    EXPECT_THAT(pack.ask_words("75 00", 0, 4), ElementsAre(4000, 4000, 0, 0));
    EXPECT_EQ(pack.ask("74 00")[1], 0x0E);
    pack.send("03 01 E0");
    EXPECT_EQ(pack.word(0x0F), 1440);
}

TEST(GaugeMeasurement, ValuesAreClippedToTheirWords) {
    Pack pack({.capacity_ah = 280});
    pack.board.battery().set_current(-50);
    pack.wait(1s);
    EXPECT_EQ(pack.read(0x0A, 2), hex("00 80"));
    EXPECT_EQ(pack.word(0x10), 65535);
    EXPECT_EQ(pack.word(0x0D), 48);  // 46 % left of a usable 96 %
    EXPECT_EQ(pack.ask_words("75 00", 0, 1)[0], 32767);
}

TEST(GaugeMeasurement, DepthOfDischargeIsTakenOnlyAtRest) {
    Pack pack({.cells_v = {3.73, 3.73}});
    EXPECT_EQ(pack.ask("56 00"), hex("50 19 00 00"));
    pack.board.battery().set_current(-8);
    pack.wait(12min);
    pack.board.battery().set_current(0);
    EXPECT_EQ(pack.ask("56 00"), hex("50 18 00 00"));
    EXPECT_THAT(pack.ask_words("74 00", 6, 7), ElementsAre(719, 0, 8192, 8192, 0, 0, 1600));
    pack.wait(6min);
    EXPECT_EQ(pack.ask("56 00"), hex("50 19 02 00"));
    EXPECT_THAT(pack.ask_words("74 00", 10, 5), ElementsAre(14746, 14746, 0, 0, 0));
}

TEST(GaugeMeasurement, DriftingVoltageDelaysTheOcvByFiveHours) {
    Pack pack;
    pack.chip->reset();
    for (int step = 1; step <= 60; ++step) {
        ASSERT_FALSE(pack.flag("56 00", 8)) << step;
        pack.show(0, 3.70 + 0.002 * step);
        pack.wait(5min);
    }
    EXPECT_TRUE(pack.flag("56 00", 8));
}

TEST(GaugeMeasurement, Temperatures) {
    Pack pack;
    pack.board.battery().set_temperature(31.85);
    pack.board.faults().die_temperature_c = 41.85;
    pack.wait(1s);
    EXPECT_THAT(pack.ask_words("72 00", 0, 8), ElementsAre(3150, 3050, 0, 3050, 0, 3050, 0, 3050));
    pack.board.faults().thermistors_ohm = {{"ts1", std::numeric_limits<double>::infinity()},
                                           {"ts3", 0}};
    pack.wait(1s);
    EXPECT_LT(pack.ask_words("72 00", 2, 1)[0], 2232);
    EXPECT_GT(pack.ask_words("72 00", 6, 1)[0], 4232);
    EXPECT_GT(pack.word(0x08), 4232);
}

TEST(GaugeMeasurement, FrozenReadingsStay) {
    Pack pack;
    pack.chip->freeze_measurements(true);
    pack.show(0, 3.5);
    pack.wait(1min);
    EXPECT_EQ(pack.word(0x3F), 3700);
    pack.chip->freeze_measurements(false);
    pack.wait(1s);
    EXPECT_EQ(pack.word(0x3F), 3500);
}

TEST(GaugeMeasurement, SleepMeasuresSeldomAndEndsWithCurrent) {
    Pack pack;
    pack.chip->suffer(Upset::sleep);
    pack.show(0, 3.5);
    pack.wait(4s);
    EXPECT_EQ(pack.word(0x3F), 3700);
    pack.wait(1s);
    EXPECT_EQ(pack.word(0x3F), 3500);
    EXPECT_TRUE(pack.flag("54 00", 15));
    pack.board.battery().set_current(-0.02);
    pack.wait(1s);
    EXPECT_FALSE(pack.flag("54 00", 15));
}

TEST(GaugeProtection, OvervoltageStopsChargeUntilItRecovers) {
    Pack pack;
    pack.show(2, 4.3);
    pack.wait(2s);
    EXPECT_TRUE(pack.chip->charge_fet_on());
    EXPECT_EQ(pack.ask("50 00"), hex("02 00 00 00"));
    pack.wait(1s);
    EXPECT_EQ(pack.ask("51 00"), hex("02 00 00 00"));
    EXPECT_EQ(pack.ask("54 00"), hex("03 4B 00 00"));
    EXPECT_EQ(pack.word(0x16), 0x40C0);
    pack.show(2, 4.2);
    pack.wait(1h);
    EXPECT_FALSE(pack.chip->charge_fet_on());
    pack.show(2, 4.1);
    pack.wait(1s);
    EXPECT_TRUE(pack.chip->charge_fet_on());
}

TEST(GaugeProtection, UndervoltageStopsDischarge) {
    Pack pack;
    pack.show(3, 2.5);
    pack.wait(1h);
    EXPECT_EQ(pack.ask("51 00"), hex("01 00 00 00"));
    EXPECT_EQ(pack.ask("54 00"), hex("05 2B 00 00"));
    EXPECT_FALSE(pack.chip->discharge_fet_on());
}

TEST(GaugeProtection, LimitsSuitTheChemistry) {
    Pack pack({.cells_v = {2.2, 2.2}, .chemistry = Chemistry::lto});
    pack.wait(5s);
    EXPECT_EQ(pack.ask("51 00"), hex("00 00 00 00"));
    pack.show(0, 3.0);
    pack.wait(5s);
    EXPECT_EQ(pack.ask("51 00"), hex("02 00 00 00"));
}

TEST(GaugeProtection, HeatStopsChargeSoonerThanDischarge) {
    Pack pack;
    pack.board.battery().set_temperature(57);
    pack.wait(5s);
    EXPECT_EQ(pack.ask("51 00"), hex("00 00 00 00"));
    pack.board.battery().set_current(1);
    pack.wait(3s);
    EXPECT_EQ(pack.ask("51 00"), hex("00 10 00 00"));
    EXPECT_TRUE(pack.chip->discharge_fet_on() && !pack.chip->charge_fet_on());
    pack.board.battery().set_current(-1);
    pack.board.battery().set_temperature(61);
    pack.wait(3s);
    EXPECT_EQ(pack.ask("51 00"), hex("00 30 00 00"));
    EXPECT_FALSE(pack.chip->discharge_fet_on());
    pack.board.battery().set_temperature(49);
    pack.wait(1s);
    EXPECT_EQ(pack.ask("54 00")[0], 0x07);
}

TEST(GaugeProtection, PermanentFailureStopsFetsBleedingAndFlashWrites) {
    Pack pack(open_build());
    pack.board.battery().set_current(1);
    pack.wait(1s);
    ASSERT_EQ(pack.bleeding(), "2, 3, 4");
    pack.chip->suffer(Upset::internal_fault);
    pack.wait(5s);
    EXPECT_EQ(pack.ask("54 00"), hex("01 72 00 00"));
    EXPECT_NE(pack.ask("53 00"), hex("00 00 00 00"));
    EXPECT_TRUE(pack.chip->insides().internal_fault);
    pack.send("44 03 08 49 07");
    EXPECT_EQ(pack.chip->peek(0x4908, 1), hex("01"));
    pack.chip->reset();
    EXPECT_EQ(pack.ask("54 00"), hex("07 02 00 00"));
}

}  // namespace
}  // namespace cellkeeper::sim::gauge
