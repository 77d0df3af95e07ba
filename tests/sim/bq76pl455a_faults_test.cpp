#include "sim/bq76pl455a_bench.hpp"

namespace cellkeeper::sim::bq76pl455a {
namespace {

TEST(Bq76pl455aFaults, ComparatorsLatchAndComeBackWhileTheCauseLasts) {
    ReadyStack stack;
    stack.send("F2 8C 90 B0");  // 2.5 V and 4.2 V
    stack.show(0, 2.51);
    stack.show(15, 4.19);
    EXPECT_EQ(stack.read(0, 0x52, 2), 0);
    stack.show(0, 2.49);
    stack.show(15, 4.21);
    stack.show(0, 3.7);
    EXPECT_EQ(stack.read(0, 0x5A, 4), 0x0001'8000);
    EXPECT_EQ(stack.read(0, 0x51, 3), 0x80'0C00);
    stack.send("F4 5A 00 01 80 00");
    EXPECT_EQ(stack.read(0, 0x5A, 4), 0x0000'8000);
}

TEST(Bq76pl455aFaults, NchanMasksAbsentCellsButClearsNothing) {
    const Stack stack({6});
    stack.send("F1 0D 06");
    EXPECT_EQ(stack.read(0, 0x5A, 2), 0xFFC0);
    stack.send("F2 52 08 00");
    EXPECT_EQ(stack.read(0, 0x5A, 2), 0);
    EXPECT_EQ(stack.read(0, 0x60), 0x80);
}

TEST(Bq76pl455aFaults, DevconfigUnlatchesAndDisablesComparators) {
    ReadyStack stack;
    stack.send("F1 0E 11");
    stack.show(1, 0.5);
    EXPECT_EQ(stack.read(0, 0x5A, 2), 0x0002);
    stack.show(1, 3.7);
    EXPECT_EQ(stack.read(0, 0x5A, 2), 0);
    stack.send("F1 0E 14");
    stack.show(1, 0.5);
    stack.show(2, 5.2);
    EXPECT_EQ(stack.read(0, 0x5A, 4), 0x0000'0004);
    stack.send("F1 0E 18; F2 52 FF C0");
    EXPECT_EQ(stack.read(0, 0x5A, 4), 0);
    stack.send("F1 0E 14");
    EXPECT_EQ(stack.read(0, 0x5A, 4), 0x0000'FFFF);
}

TEST(Bq76pl455aFaults, ThresholdsJudgeStoredResults) {
    ReadyStack stack;
    stack.send("F4 8E 80 00 CC CC");  // 2.5 V and 4 V
    EXPECT_EQ(stack.read(0, 0x54, 2), 0xFFFF) << "nothing is sampled yet";
    stack.send("F5 02 00 FF FF FF 00");
    stack.wait(5ms);
    stack.send("F2 52 FF C0");
    stack.show(1, 2.4);
    stack.show(2, 4.1);
    EXPECT_EQ(stack.read(0, 0x52, 2), 0);
    stack.send("F2 92 90 00; F2 98 F0 00; F1 02 00");
    stack.wait(5ms);
    EXPECT_EQ(stack.read(0, 0x52, 2), 0xF000);
    EXPECT_EQ(stack.read(0, 0x54, 6), 0x0002'0004'0102);
}

TEST(Bq76pl455aFaults, MasksBlockNewFlagsAndClearNone) {
    const ReadyStack stack;
    stack.send_zero_at(200'000);
    stack.send("F2 68 00 08");
    EXPECT_EQ(stack.read(0, 0x5E, 2), 0x0008);
    stack.send("F1 5F 08");
    stack.send_zero_at(200'000);
    EXPECT_EQ(stack.read(0, 0x5E, 2), 0);
}

TEST(Bq76pl455aFaults, TheUserChecksumClearsOnlyByBeingRight) {
    const Stack stack;
    const auto copy_checksum = [&] {
        const Bytes live = stack.ask("81 00 F4 03").at(0);
        stack.send(fmt::format("F4 F0 {:X} {:X} {:X} {:X}", live[0], live[1], live[2], live[3]));
    };
    stack.send("F1 13 20; F2 52 FF C0; F2 61 80 00");
    EXPECT_EQ(stack.read(0, 0x61, 2), 0x8000);
    copy_checksum();
    EXPECT_EQ(stack.read(0, 0x61, 2), 0);
    stack.send("F2 14 00 01; F2 6B 80 00; F2 52 FF C0");
    EXPECT_EQ(stack.read(0, 0x61, 2), 0x8000);
    EXPECT_EQ(stack.bleeding(), "1");
}

TEST(Bq76pl455aFaults, AnInternalOneOutlastsAllButALossOfPower) {
    const ReadyStack stack;
    stack.chain->suffer(Upset::internal_fault);
    stack.send("F1 0C 80; F2 6B E0 00; F2 52 FF C0");
    EXPECT_EQ(stack.read(0, 0x61, 2), 0x1000);
    EXPECT_TRUE(stack.chain->insides().internal_fault);
    stack.chain->reset();
    EXPECT_EQ(stack.read(0, 0x61, 2), 0);
    EXPECT_FALSE(stack.chain->insides().internal_fault);
}

TEST(Bq76pl455aFaults, TheHeartbeatTellsTheBaseOfTroubleAbove) {
    ReadyStack stack({16, 16});
    stack.send("92 01 10 10 28; 92 00 10 10 D0");
    EXPECT_EQ(stack.read(0, 0x51), 0x00);
    stack.show(16, 0.5);
    EXPECT_EQ(stack.read(0, 0x51), 0x60);
    stack.send("92 01 6E F7 C0");
    EXPECT_EQ(stack.read(0, 0x51), 0x20);
    stack.chain->cut_below(1);
    EXPECT_EQ(stack.read(0, 0x51), 0x60);
}

TEST(Bq76pl455aTimeOuts, TheFactorySetsAFaultAtHalfAnHourAndShutdownAtOne) {
    ReadyStack stack;
    stack.wait(30min - 1ms);
    EXPECT_EQ(stack.read(0, 0x60), 0x00);
    stack.wait(30min);
    EXPECT_EQ(stack.read(0, 0x60), 0x40);
    stack.wait(60min - 1ms);
    EXPECT_FALSE(stack.chain->insides().shut_down);
    stack.wait(1ms);
    EXPECT_TRUE(stack.chain->insides().shut_down);
}

TEST(Bq76pl455aTimeOuts, AnyGoodFrameRestartsThem) {
    ReadyStack stack({16, 16});
    stack.send("F1 28 05");
    for (int frames = 0; frames < 3; ++frames) {
        stack.wait(4s);
        EXPECT_EQ(stack.read(9, 0x60), -1);
    }
    EXPECT_EQ(stack.read(1, 0x60), 0x00);
    stack.wait(24h);
    EXPECT_EQ(stack.read(1, 0x60), 0x40);
}

TEST(Bq76pl455aFaults, AHotDieShutsDownUntilWoken) {
    ReadyStack stack;
    stack.board.faults().die_temperature_c = 114;
    stack.wait(1s);
    EXPECT_EQ(stack.read(0, 0x60), 0x00);
    stack.board.faults().die_temperature_c = 115;
    stack.wait(1s);
    stack.board.faults().die_temperature_c.reset();
    stack.wait(1s);
    EXPECT_EQ(stack.read(0, 0x60), -1);
}

}  // namespace
}  // namespace cellkeeper::sim::bq76pl455a
