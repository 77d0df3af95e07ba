#include "bq79616_bench.hpp"

namespace cellkeeper::sim::bq79616 {
namespace {

constexpr unsigned bal_stat = 0x052B;

/// Timers of 10 s on these cells, and none on the others.
void set_timers(const ChainBench& bench, unsigned cells) {
    for (unsigned channel = 0; channel < 16; ++channel) {
        bench.send(fmt::format("D0 03 {:X} {}", 0x27 - channel, cells >> channel & 1U));
    }
}

int time_left(const ChainBench& bench, unsigned cell) {
    bench.send(fmt::format("D0 03 30 {:X}", (cell - 1) * 2 + 1));
    return bench.read(0x0558);
}

TEST(Bq79616Balancing, ThePublishedFramesStartAndStopIt) {
    StartedChain bench;
    EXPECT_EQ(time_left(bench, 1), 0x7F);
    bench.put("90 00 03 27 01 CE 2D");
    EXPECT_EQ(bench.bleeding(), "none");
    bench.put("90 00 03 2F 22 88 34");
    EXPECT_EQ(bench.read(0x032F), 0x20);
    EXPECT_EQ(bench.read(bal_stat), 0x08);
    bench.put("D7 03 18 00 00 00 00 00 00 00 00 EE 5C D7 03 20 00 00 00 00 00 00 00 00 DD 9D");
    EXPECT_EQ(bench.bleeding(), "1") << "edits wait for GO";
    bench.put("D0 03 2F 02 55 15");
    EXPECT_EQ(bench.bleeding(), "none");
    EXPECT_EQ(bench.read(bal_stat), 0x00);
    EXPECT_EQ(time_left(bench, 1), 0x7F);
}

TEST(Bq79616Balancing, TimerCodes) {
    StartedChain bench;
    using Row = std::tuple<unsigned, Duration, int>;
    for (const auto& [code, time, reported] :
         {Row{1, 10s, 2}, Row{2, 30s, 6}, Row{3, 60s, 12}, Row{4, 300s, 60}, Row{5, 10min, 120},
          Row{0x10, 120min, 0x98}, Row{0x11, 150min, 0x9E}, Row{0x1E, 540min, 0xEC},
          Row{0x1F, 600min, 0xF8}}) {
        bench.send(fmt::format("D0 03 18 {:X}; D0 03 2F 02", code));
        EXPECT_EQ(bench.chain->insides().timer_ends_at, bench.clock.now() + time) << code;
        EXPECT_EQ(time_left(bench, 16), reported) << code;
    }
}

TEST(Bq79616Balancing, EachCellStopsAtItsOwnTimeAndGoReloads) {
    StartedChain bench;
    bench.send("D0 03 27 01; D0 03 1F 02; D0 03 2F 02");
    bench.wait(6s);
    EXPECT_EQ(time_left(bench, 1), 1);
    bench.send("D0 03 2F 02");
    bench.wait(9999ms);
    EXPECT_EQ(bench.bleeding(), "1, 9");
    bench.wait(1ms);
    EXPECT_EQ(bench.bleeding(), "9");
    EXPECT_EQ(bench.read(0x0556, 2) & 0x0101, 0x0001);
    EXPECT_EQ(bench.read(bal_stat), 0x08);
    bench.wait(24h);
    EXPECT_EQ(bench.read(0x0556, 2) & 0x0101, 0x0101);
    EXPECT_EQ(bench.read(bal_stat), 0x01);
    EXPECT_EQ(time_left(bench, 9), 0);
    EXPECT_EQ(bench.chain->insides().timer_ends_at, std::nullopt);
    const Battery& battery = bench.board.battery();
    EXPECT_NEAR((battery.charge_ah(1) - battery.charge_ah(8)) * 3600, 36 * 3.7 / 43, 0.01);
}

TEST(Bq79616Balancing, InsidesCountRealCellsAndTheLatestTimer) {
    StartedChain bench(Wiring{.inputs = {1, 2, 16, 17, 19}});
    bench.send("90 00 03 18 02; 90 01 03 25 01; D0 03 2F 02");
    EXPECT_EQ(bench.chain->insides().mask.to_string(), "3, 5");
    EXPECT_EQ(bench.chain->insides().timer_ends_at, bench.clock.now() + 30s);
}

TEST(Bq79616Balancing, ARefusedGoLeavesTheEarlierRunGoing) {
    for (const auto& [dev_conf, cells, valid] : {std::tuple{0x54, 0x5555U, true},
                                                 {0x54, 0x0180, false},
                                                 {0x14, 0x2A5B, true},
                                                 {0x14, 0xAA5B, false},
                                                 {0x14, 0x0007, false}}) {
        StartedChain bench;
        bench.send(fmt::format("D0 00 02 {:X}; D0 03 18 01; D0 03 2F 02", dev_conf));
        set_timers(bench, cells);
        bench.send("D0 03 2F 02");
        EXPECT_EQ(bench.chain->bleeding().mask(0, 16), valid ? cells : 0x8000);
        EXPECT_EQ(bench.read(bal_stat), valid ? 0x08 : 0x88);
        EXPECT_EQ(bench.take_violations().starts_with("BAL_GO refused"), !valid);
    }
}

TEST(Bq79616Balancing, ObjectsToAGoThatIsIllPrepared) {
    StartedChain bench;
    bench.send("D0 00 03 00; D0 03 21 01; D0 03 27 01; D0 03 2F 02");
    EXPECT_EQ(bench.bleeding(), "1");
    EXPECT_EQ(bench.take_violations(), "balancing timer above ACTIVE_CELL: 0x41");
    bench.send("D0 03 21 00; D0 03 2A 3F; D0 03 2F 12; D0 03 2C 05");
    EXPECT_EQ(bench.take_violations(),
              "BAL_GO with VCB_DONE_THRESH while OV/UV is stopped; "
              "BAL_GO with OTCB_EN while OT/UT is stopped");
    EXPECT_EQ(bench.bleeding(), "1") << "the comparator came too late";
}

TEST(Bq79616Balancing, ACellStopsForGoodBelowTheLatchedVoltage) {
    StartedChain bench;
    bench.send("D0 03 2A 2B; D0 03 2C 05; D0 03 2A 3F");  // 3.5 V
    set_timers(bench, 0x0005);
    bench.send("D0 03 2F 02");
    bench.set_cell(1, 3.52);
    EXPECT_EQ(bench.bleeding(), "1, 3");
    bench.set_cell(1, 3.51);  // with 16 mV lost in the leads
    bench.set_cell(1, 3.7);
    EXPECT_EQ(bench.bleeding(), "3");
    EXPECT_EQ(time_left(bench, 1), 2);
    bench.send("D0 03 2C 05");
    EXPECT_EQ(bench.read(bal_stat), 0x01);
}

TEST(Bq79616Balancing, AnUnmaskedFaultAbortsButNotDuringAPause) {
    StartedChain bench;
    bench.send("D0 03 27 01; D0 03 2F 22; D0 03 2F 60");
    bench.put("00", 500'000);
    EXPECT_EQ(bench.read(bal_stat), 0x28);
    bench.send("D0 03 2F 00");
    EXPECT_EQ(bench.read(bal_stat), 0x04) << "FLTSTOP_EN was sampled";
    bench.send("D0 03 2F 22");
    EXPECT_EQ(bench.read(bal_stat), 0x04);
    bench.send("D0 03 2F 02");
    EXPECT_EQ(bench.read(bal_stat), 0x08);
    bench.send("D0 00 17 41; D0 03 2F 22");
    EXPECT_EQ(bench.read(bal_stat), 0x08);
}

TEST(Bq79616Balancing, APauseFreezesTheTimers) {
    StartedChain bench;
    bench.send("D0 03 27 01; D0 03 2F 02");
    bench.wait(4s);
    bench.send("D0 03 2F 40");
    bench.wait(1min);
    EXPECT_EQ(bench.bleeding(), "none");
    EXPECT_EQ(bench.chain->insides().mask.to_string(), "1");
    EXPECT_EQ(bench.chain->insides().timer_ends_at, std::nullopt);
    bench.send("D0 03 2F 00");
    EXPECT_EQ(bench.bleeding(), "1");
    EXPECT_EQ(bench.chain->insides().timer_ends_at, bench.clock.now() + 6s);
}

TEST(Bq79616Balancing, AHotDiePausesItUntilItHasCooled) {
    StartedChain bench;
    bench.send("D0 03 27 01; D0 03 2F 02");
    for (const auto& [die_c, status] :
         {std::pair{105, 0x08}, {106, 0x68}, {95, 0x68}, {94, 0x08}}) {
        bench.set_die(die_c);
        EXPECT_EQ(bench.read(bal_stat), status) << die_c;
        EXPECT_EQ(bench.bleeding(), status == 0x08 ? "1" : "none");
    }
}

TEST(Bq79616Balancing, AHotThermistorPausesItWithOtcb) {
    StartedChain bench;
    bench.send("D0 00 0E 01; D0 03 0A 01; D0 03 2B 15");  // 20 %, and 6 % to cool off
    bench.wait(6ms);
    bench.send("D0 03 2D 05; D0 03 27 01; D0 03 2F 12");
    for (const auto& [ntc_ohm, status] :
         {std::pair{2510, 0x08}, {2490, 0x68}, {3500, 0x68}, {3530, 0x08}, {2490, 0x68}}) {
        bench.set_ntc(ntc_ohm);
        EXPECT_EQ(bench.read(bal_stat), status) << ntc_ohm;
    }
    bench.send("D0 03 2F 02");
    EXPECT_EQ(bench.read(bal_stat), 0x08);
}

TEST(Bq79616Balancing, AutoModeAlternatesUnlessOneGroupIsSet) {
    StartedChain bench;
    set_timers(bench, 0x0007);
    bench.send("D0 03 2F 03");
    EXPECT_EQ(bench.chain->insides().timer_ends_at, bench.clock.now() + 20s);
    for (const char* cells : {"1, 3", "2", "1, 3", "2", "none"}) {
        EXPECT_EQ(bench.bleeding(), cells);
        bench.wait(5s);
    }
    set_timers(bench, 0x000A);
    bench.send("D0 03 2F 03");
    for (const char* cells : {"2, 4", "2, 4", "none"}) {
        EXPECT_EQ(bench.bleeding(), cells);
        bench.wait(5s);
    }
}

TEST(Bq79616Balancing, WhenDoneItSleepsOrShutsDownIfToldTo) {
    for (const unsigned control : {0x06U, 0x0AU}) {
        StartedChain bench;
        bench.send(fmt::format("D0 03 27 01; D0 03 2F {:X}", control));
        bench.wait(10s);
        EXPECT_EQ(bench.read(bal_stat), -1);
        EXPECT_EQ(bench.chain->insides().shut_down, control == 0x0A);
    }
}

}  // namespace
}  // namespace cellkeeper::sim::bq79616
