#include "bq79616_bench.hpp"

namespace cellkeeper::sim::bq79616 {
namespace {

TEST(Bq79616Power, WakeResetsAndLeavesItsFaults) {
    StartedChain bench(2);
    bench.send("D0 00 03 00; D0 03 27 01; D0 03 2F 02");
    bench.wake();
    EXPECT_EQ(bench.bleeding(), "none");
    bench.give_addresses();
    bench.send("90 01 03 08 03");
    EXPECT_EQ(bench.ask("80 00 05 30 06"), "00: 02 00 08 00 00 00 10");
    EXPECT_EQ(bench.ask("80 01 05 30 06"), "01: 00 00 00 00 00 00 10");
    EXPECT_EQ(bench.ask("C0 05 2B 02"), "01: 00 60 02, 00: 00 60 12");
    EXPECT_EQ(bench.ask("80 00 00 00 0B"), "00: 01 01 54 0A 00 00 00 00 00 3F 00 E0");
    EXPECT_EQ(bench.read(0x0018), 0x10);
    EXPECT_EQ(bench.read(0x032B), 0x0F);
    EXPECT_EQ(bench.read(0x0036, 2), 0x31F3);
    EXPECT_EQ(bench.read(0x050C, 2), 0x31F3);
}

TEST(Bq79616Power, SleepIgnoresFramesButKeepsSettingsAndBalancing) {
    StartedChain bench(2);
    bench.send("D0 03 27 01; D0 03 2F 02; D0 03 09 04");
    bench.wait(1s);
    EXPECT_EQ(bench.read(0x0309), -1);
    EXPECT_EQ(bench.bleeding(), "1, 17");
    bench.put("00", 33'000);
    EXPECT_EQ(bench.read(0x0309), -1);
    bench.wait(460us);
    EXPECT_EQ(bench.ask("C0 03 08 01"), "01: 03 00, 00: 00 00");
    EXPECT_EQ(bench.read(0x0530), 0x02);
}

TEST(Bq79616Power, SleepTurnsIntoShutdownIfSetTo) {
    StartedChain bench;
    bench.send("D0 00 18 11");
    bench.chain->suffer(Upset::sleep);
    bench.wait(4999ms);
    EXPECT_FALSE(bench.chain->insides().shut_down);
    bench.wait(1ms);
    EXPECT_TRUE(bench.chain->insides().shut_down);
}

TEST(Bq79616Power, ShutdownAndResetPingsStopOnlyTheBase) {
    for (const unsigned baud : {1200U, 200U}) {
        StartedChain bench(2);
        bench.send("D0 03 27 01; D0 03 2F 02");
        bench.put("00", baud);
        EXPECT_EQ(bench.bleeding(), "17");
        bench.wait(74ms);
        bench.put("00", 4000);
        EXPECT_EQ(bench.chain->insides().shut_down, baud == 200) << "a reset takes 75 ms";
        bench.wait(1ms);
        bench.wake();
        EXPECT_FALSE(bench.chain->insides().shut_down);
    }
}

TEST(Bq79616Power, Control1ResetsAndSendsTones) {
    StartedChain bench(3);
    const std::string bleed = "D0 03 27 01; D0 03 2F 02; ";
    for (const auto& [frame, left] : {std::pair{"90 01 03 09 02", "1, 33"},
                                      {"90 01 03 09 08", "1, 33"},
                                      {"90 00 03 09 40", "1, 33"},
                                      {"90 00 03 09 20", "1"},
                                      {"90 01 03 0A 02", "1, 17"}}) {
        bench.start();
        bench.send(bleed + frame);
        EXPECT_EQ(bench.bleeding(), left) << frame;
    }
}

TEST(Bq79616Power, TheShortTimeOutOnlySetsAFlag) {
    StartedChain bench;
    bench.send("D0 00 19 10");
    bench.wait(99ms);
    EXPECT_EQ(bench.read(0x0536), 0x00);
    bench.wait(99ms);
    EXPECT_EQ(bench.read(0x0536), 0x00);
    bench.wait(1h);
    EXPECT_EQ(bench.read(0x0536), 0x04);
}

TEST(Bq79616Power, TheLongTimeOutSleepsOrShutsDown) {
    StartedChain bench(2);
    bench.send("90 00 00 19 03; 90 01 00 19 0B; D0 03 27 03; D0 03 2F 02");
    bench.wait(9s);
    EXPECT_EQ(bench.read(0x0536), 0x00) << "and restarts the timers of both";
    bench.wait(9999ms);
    EXPECT_EQ(bench.bleeding(), "1, 17");
    bench.wait(1ms);
    EXPECT_EQ(bench.bleeding(), "1");
    EXPECT_EQ(bench.read(0x0536), -1);
    bench.put("00", 33'000);
    bench.wait(1ms);
    EXPECT_EQ(bench.read(0x0536), 0x08);
    EXPECT_EQ(bench.read(0x0536, 1, 1), -1);
}

TEST(Bq79616Power, UpsetsAndWhatATestSeesOfThem) {
    StartedChain bench(2);
    const auto settings = bench.chain->settings();
    const unsigned reconfigurations = bench.chain->reconfigurations();
    bench.send("D0 03 27 01; D0 03 2F 22; D0 03 0D 06");
    EXPECT_EQ(bench.chain->settings(), settings);
    EXPECT_EQ(bench.chain->reconfigurations(), reconfigurations);
    bench.send("90 01 00 09 22");
    EXPECT_NE(bench.chain->settings(), settings);
    EXPECT_EQ(bench.chain->reconfigurations(), reconfigurations + 1);

    bench.chain->suffer(Upset::internal_fault);
    EXPECT_TRUE(bench.chain->insides().internal_fault);
    EXPECT_EQ(bench.read(0x052D), 0x01);
    EXPECT_EQ(bench.bleeding(), "none");
    bench.clear_faults();
    EXPECT_FALSE(bench.chain->insides().internal_fault);

    bench.chain->suffer(Upset::deep_sleep);
    EXPECT_TRUE(bench.chain->insides().shut_down);
    bench.start();
    EXPECT_EQ(bench.chain->settings(), settings);
    bench.chain->reset();
    EXPECT_EQ(bench.read(0x0500), -1);
    EXPECT_TRUE(bench.chain->insides().crc);
    EXPECT_FALSE(bench.chain->charge_fet_on() || bench.chain->discharge_fet_on());
}

TEST(Bq79616Faults, CustCrcLatchesUntilItIsRightAndCleared) {
    StartedChain bench;
    EXPECT_EQ(bench.read(0x0535), 0x10);
    EXPECT_EQ(bench.read(0x052D), 0x00) << "masked";
    bench.send("D0 00 17 00");
    EXPECT_EQ(bench.read(0x052D), 0x20);
    bench.send("D0 00 21 5A; D0 03 32 40");
    EXPECT_EQ(bench.read(0x052D), 0x20);
    bench.send("D1 00 36" + bench.ask("80 00 05 0C 01").substr(3) + "; D0 03 32 40");
    EXPECT_EQ(bench.read(0x052D), 0x00);
    EXPECT_EQ(bench.read(0x0332), 0x00);
}

TEST(Bq79616Faults, AReplyCarriesAFaultToTheDevicesBelow) {
    StartedChain bench(3);
    bench.send("90 01 00 17 00");
    EXPECT_EQ(bench.read(0x0532), 0x00);
    EXPECT_EQ(bench.ask("C0 05 2D 00"), "02: 00, 01: 20, 00: 10");
    bench.send("D0 00 02 44; D0 03 32 10");
    EXPECT_EQ(bench.ask("C0 05 32 00"), "02: 00, 01: 00, 00: 00");
}

TEST(Bq79616Faults, OverVoltageThresholdsAreLatchedByGo) {
    for (const auto& [code, limit_v] : {std::pair{0x3F, 2.7},
                                        {0x0F, 2.7},
                                        {0x0E, 3.0},
                                        {0x12, 3.5},
                                        {0x1E, 3.8},
                                        {0x22, 4.175}}) {
        StartedChain bench;
        bench.board.faults().cell_errors_v = {{8, limit_v - 3.705}, {9, limit_v - 3.695}};
        bench.send(fmt::format("D0 00 09 {:X}; D0 03 2C 05; D0 00 09 2E", code));
        bench.clear_faults();
        EXPECT_EQ(bench.read(0x053C) & 0x03, 0x02) << code;
        EXPECT_EQ(bench.read(0x052C, 2), 0x6804);
    }
}

TEST(Bq79616Faults, UnderVoltageLatchesAndClearsOnlyOnceGone) {
    StartedChain bench(Wiring{.inputs = {1, 2, 3, 4, 6, 7}});
    bench.send("D0 00 03 01; D1 00 09 2E 3F; D0 03 2C 05");
    EXPECT_EQ(bench.read(0x053E, 2), 0x0010) << "a shorted input";
    bench.send("D0 00 0D 10; D0 03 2C 05; D0 03 31 10");
    bench.set_cell(2, 3.11);
    EXPECT_EQ(bench.read(0x053E, 2), 0x0000);
    bench.set_cell(2, 3.09);
    bench.set_cell(2, 3.7);
    bench.send("D0 00 16 10");
    EXPECT_EQ(bench.read(0x053E, 2), 0x0002);
    EXPECT_EQ(bench.read(0x052D), 0x00);
    bench.send("D0 03 2C 04; D0 03 31 10");
    bench.set_cell(2, 3.0);
    EXPECT_EQ(bench.read(0x053E, 2), 0x0000);
}

TEST(Bq79616Faults, TemperatureComparatorsNeedTsrefAndAWrittenThreshold) {
    StartedChain bench;
    bench.send("D0 00 0E 11; D0 03 2D 05");
    EXPECT_EQ(bench.read(0x0540, 2), 0x0101);
    bench.send("D0 03 0A 01");
    bench.set_ntc(6300);  // 38.7 %
    bench.clear_faults();
    EXPECT_EQ(bench.read(0x0540, 2), 0x0100);
    bench.send("D0 00 0B 4A; D0 03 2D 05; D0 03 31 60");  // 70 % and 20 %
    for (const auto& [ntc_ohm, faults] :
         {std::pair{2510, 0x0000}, {23'300, 0x0000}, {23'400, 0x0001}, {2490, 0x0101}}) {
        bench.set_ntc(ntc_ohm);
        EXPECT_EQ(bench.read(0x0540, 2), faults) << ntc_ohm;
    }
    EXPECT_EQ(bench.read(0x052C, 2), 0x7008);
}

TEST(Bq79616Faults, TheDieWarnsAtItsThreshold) {
    StartedChain bench;
    bench.set_die(104);
    EXPECT_EQ(bench.read(0x0536), 0x00);
    bench.send("D0 00 18 08");
    bench.set_die(96);
    EXPECT_EQ(bench.read(0x0536), 0x01);
}

}  // namespace
}  // namespace cellkeeper::sim::bq79616
