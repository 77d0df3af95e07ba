#include <functional>

#include "sim/bq76pl455a_bench.hpp"

namespace cellkeeper::sim::bq76pl455a {
namespace {

TEST(Bq76pl455aBalancing, BleedsRealCellsUntilTheTimerEnds) {
    ReadyStack stack({6, 6});
    const double before_ah = stack.board.battery().charge_ah(6);
    stack.send("92 00 14 00 20");
    stack.wait(10s);
    stack.send("92 01 14 00 01");
    const Insides insides = stack.chain->insides();
    EXPECT_EQ(insides.mask.to_string(), "6, 7");
    EXPECT_EQ(insides.timer_ends_at, stack.clock.now() + 1min);
    EXPECT_TRUE(insides.crc);
    stack.wait(10min);
    EXPECT_NEAR(before_ah - stack.board.battery().charge_ah(6), 3.76 / 75 / 60, 2e-6);
    EXPECT_EQ(stack.read(1, 0x14, 2), 0);
    EXPECT_FALSE(stack.chain->insides().timer_ends_at);
}

TEST(Bq76pl455aBalancing, EachCodeHasItsTime) {
    const ReadyStack stack;
    unsigned code = 1;
    for (const int seconds : {1, 60, 120, 300, 600, 900, 1200, 1800, 3600}) {
        stack.send(fmt::format("F3 13 {}0 00 01", code++));
        EXPECT_EQ(stack.chain->insides().timer_ends_at, stack.clock.now() + seconds * 1s);
    }
}

TEST(Bq76pl455aBalancing, OnlyAWriteOfCbenblRestartsTheTimer) {
    ReadyStack stack;
    stack.send("F2 14 00 01");
    stack.wait(59s);
    stack.send("F2 14 00 01");
    stack.wait(59s);
    stack.send("F1 13 30");
    EXPECT_EQ(stack.read(0, 0x14, 2), 1);
    stack.wait(1s);
    EXPECT_EQ(stack.bleeding(), "none");
}

TEST(Bq76pl455aBalancing, AnyFaultEndsItAndBlocksWritesUntilCleared) {
    const std::vector<std::function<void(Stack&)>> faults{
        [](Stack& stack) { stack.send_zero_at(200'000); },
        [](Stack& stack) {
            stack.send("F1 28 05");
            stack.wait(5s);
        },
        [](Stack& stack) {
            stack.show(3, 0.5);
            stack.show(3, 3.7);
        },
        [](Stack& stack) {
            stack.chain->hear(hex("F1 13 10 00 00"), 250'000);
            stack.chain->forget_violations();
        },
    };
    for (const auto& fault : faults) {
        ReadyStack stack;
        stack.send("F2 14 00 01");
        fault(stack);
        EXPECT_EQ(stack.bleeding(), "none");
        stack.send("F2 14 00 01; F2 52 FF C0");
        EXPECT_EQ(stack.read(0, 0x13, 3), 0x20'0000);
        stack.send("F2 14 00 01");
        EXPECT_EQ(stack.bleeding(), "1");
    }
}

TEST(Bq76pl455aBalancing, AResetEndsItAndExcusesTheNextWrite) {
    const ReadyStack stack({16, 16});
    stack.send("F2 14 00 01");
    stack.chain->reset_chip(0);
    stack.send("F2 14 00 01");
    EXPECT_EQ(stack.bleeding(), "17");
    stack.chain->suffer(Upset::deep_sleep);
    EXPECT_EQ(stack.bleeding(), "none");
}

TEST(Bq76pl455aBalancing, DevicesBeyondACutRunOnTheirOwnTimers) {
    ReadyStack stack({16, 16});
    stack.send("F2 14 00 01");
    stack.chain->cut_below(1);
    stack.send("F2 14 00 00");
    EXPECT_EQ(stack.read(1, 0x0A), -1);
    stack.wait(59s);
    EXPECT_EQ(stack.bleeding(), "17");
    stack.wait(1s);
    EXPECT_EQ(stack.bleeding(), "none");
    stack.chain->cut_below(std::nullopt);
    EXPECT_EQ(stack.read(1, 0x0A), 1);
}

TEST(Bq76pl455aBalancing, AGateNeedsItsOwnCellAndTheFirst) {
    ReadyStack stack;
    stack.send("F2 14 00 14");
    stack.show(2, 1.7);
    EXPECT_EQ(stack.bleeding(), "5");
    stack.show(0, 1.7);
    EXPECT_EQ(stack.bleeding(), "none");
    EXPECT_EQ(stack.read(0, 0x14, 2), 0x14);
}

TEST(Bq76pl455aBalancing, SwitchingCanTripANeighboursComparator) {
    ReadyStack stack;
    stack.send("F1 8D B0");
    stack.show(1, 4.198);
    stack.send("F2 14 00 01");
    stack.wait(20ms);
    EXPECT_EQ(stack.read(0, 0x5C, 2), 0x0002);
    EXPECT_EQ(stack.bleeding(), "none");
}

TEST(Bq76pl455aBalancing, WithoutSafeguardsItRunsOnAndIsRecorded) {
    ReadyStack stack;
    stack.send("F1 13 08; F2 14 00 01");
    stack.send_zero_at(200'000);
    stack.wait(2min);
    EXPECT_EQ(stack.bleeding(), "1");
    EXPECT_FALSE(stack.chain->insides().timer_ends_at);
    EXPECT_THAT(stack.take_violations(),
                ElementsAre(HasSubstr("BAL_TIME 0"), HasSubstr("BAL_CONTINUE")));
}

TEST(Bq76pl455aBalancing, SqueezeAndCellsAboveNchanAreRecorded) {
    const ReadyStack stack({6});
    stack.send("F2 14 00 41");
    EXPECT_THAT(stack.take_violations(), ElementsAre(HasSubstr("above NCHAN")));
    stack.send("F2 14 00 01; F2 1E 00 10");
    EXPECT_THAT(stack.take_violations(), ElementsAre(HasSubstr("squeeze")));
    EXPECT_EQ(stack.bleeding(), "none");
}

}  // namespace
}  // namespace cellkeeper::sim::bq76pl455a
