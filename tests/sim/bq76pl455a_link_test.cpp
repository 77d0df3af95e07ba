#include "sim/bq76pl455a_bench.hpp"

namespace cellkeeper::sim::bq76pl455a {
namespace {

TEST(Bq76pl455aLink, AFrameMayComeInPiecesOverAnyTime) {
    ReadyStack stack({16, 16});
    EXPECT_THAT(stack.exchange("81 01 0A"), IsEmpty());
    stack.wait(1min);
    EXPECT_EQ(stack.exchange("00 7F 5C"), hex("00 01 C1 C0"));
}

TEST(Bq76pl455aLink, ABadCrcDropsTheFrameAndRaisesAFaultEverywhere) {
    ReadyStack stack({16, 16});
    EXPECT_THAT(stack.exchange("F1 13 10 5D 0E"), IsEmpty());
    EXPECT_THAT(stack.take_violations(), ElementsAre("bad CRC"));
    EXPECT_EQ(stack.read(0, 0x13), 0x20);
    EXPECT_THAT(stack.ask("E2 5E 01 01"), ElementsAre(hex("00 40"), hex("00 40")));
}

TEST(Bq76pl455aLink, AfterAFrameErrorOnlyABreakHelps) {
    ReadyStack stack;
    EXPECT_THAT(stack.exchange("00"), IsEmpty());
    EXPECT_THAT(stack.take_violations(), ElementsAre(HasSubstr("no command")));
    EXPECT_EQ(stack.read(0, 0x5E, 2), -1);
    stack.send_zero_at(200'000);
    EXPECT_EQ(stack.read(0, 0x5E, 2), 0x0028);
}

TEST(Bq76pl455aLink, CommClearEndsAPartialFrameAndRaisesFaults) {
    ReadyStack stack({16, 16});
    EXPECT_THAT(stack.exchange("F2 14"), IsEmpty());
    stack.send_zero_at(200'000);
    EXPECT_THAT(stack.ask("E2 5E 01 01"), ElementsAre(hex("01 00"), hex("00 08")));
    EXPECT_EQ(stack.read(0, 0x51), 0x90);
    stack.send("F2 52 FF C0; F1 51 38");
    EXPECT_EQ(stack.read(0, 0x51), 0x00);
}

TEST(Bq76pl455aLink, ALowOfAnotherLengthIsNoBreak) {
    for (const unsigned baud : {230'400U, 115'200U, 57'600U}) {
        ReadyStack stack;
        stack.send_zero_at(baud);
        EXPECT_EQ(stack.read(0, 0x0A), -1) << baud;
    }
}

TEST(Bq76pl455aLink, CommResetRestoresTheRateOfTheBaseAlone) {
    ReadyStack stack({16, 16});
    stack.send("F2 10 30 E0");
    stack.baud = 1'025'000;
    EXPECT_EQ(stack.read(1, 0x0A), 1);
    stack.baud = 1'035'000;
    EXPECT_EQ(stack.read(0, 0x0A), -1);
    stack.send_zero_at(38'400);
    stack.baud = 250'000;
    EXPECT_EQ(stack.read(0, 0x51), 0x98);
    EXPECT_EQ(stack.read(1, 0x0A), -1);
    stack.send("F2 10 10 E0");
    EXPECT_EQ(stack.read(1, 0x0A), 1);
}

TEST(Bq76pl455aLink, RepliesMustBeTakenFirst) {
    ReadyStack stack;
    stack.send("81 00 0A 00; F1 13 10");
    EXPECT_THAT(stack.take_violations(), ElementsAre(HasSubstr("replies have been taken")));
    stack.send("81 00 0A 00");
    stack.send_zero_at(200'000);
    stack.send("81 00 0A 00; F1 0C 80");
    EXPECT_EQ(stack.take(), Bytes(12, 0));
}

TEST(Bq76pl455aLink, TheAdapterCarriesFrames) {
    Stack stack({16, 16});
    stack.address();
    const ChipBus bus = stack.chain->bus();
    SerialPort& port = bus.uart();
    port.set_baud(250'000);
    port.send(hex("81 01 0A 00 7F 5C"));
    Bytes reply(4);
    EXPECT_EQ(port.receive(reply, 10ms), 4);
    EXPECT_EQ(reply, hex("00 01 C1 C0"));
}

TEST(Bq76pl455aChain, RepliesComeFromTheTopAddressDown) {
    const ReadyStack stack({16, 16, 16});
    EXPECT_THAT(stack.ask("E2 0A 02 00"), ElementsAre(Bytes{2}, Bytes{1}, Bytes{0}));
    EXPECT_THAT(stack.ask("E1 0A 21"), ElementsAre(hex("01 00"), hex("00 00")));
    EXPECT_THAT(stack.ask("E2 0A 03 00"), IsEmpty());
    EXPECT_EQ(stack.read(3, 0x0A), -1);
}

TEST(Bq76pl455aChain, AGroupIsAddressedAsOne) {
    const ReadyStack stack({16, 16, 16});
    stack.send("91 01 0B 05; 91 02 0B 05; B1 05 C8 AA");
    EXPECT_THAT(stack.ask("A2 05 0A 02 00"), ElementsAre(Bytes{2}, Bytes{1}));
    EXPECT_THAT(stack.ask("E1 C8 02"), ElementsAre(hex("AA"), hex("AA"), hex("00")));
}

TEST(Bq76pl455aChain, AWrongPathMeansNoReply) {
    for (const char* wrong : {"92 00 10 10 40", "92 00 10 10 80", "92 01 10 10 20",
                              "92 01 10 10 40", "92 02 10 10 80"}) {
        const ReadyStack stack({16, 16, 16});
        stack.send("92 00 10 10 C0; 92 01 10 10 60; 92 02 10 10 20");
        EXPECT_EQ(stack.read(2, 0x0A), 2);
        stack.send(wrong);
        EXPECT_EQ(stack.read(2, 0x0A), -1) << wrong;
    }
}

TEST(Bq76pl455aChain, OnlyTheFrameThatADeviceKeepsCanAddressIt) {
    const ReadyStack stack({16, 16});
    stack.send("F1 0A 07");
    EXPECT_EQ(stack.read(7, 0x0A), -1);
    stack.send("F1 0C 08; F1 C8 AA; F1 0A 07");
    EXPECT_EQ(stack.read(0, 0xC8), 0xAA);
    EXPECT_EQ(stack.read(7, 0xC8), 0x00);
}

TEST(Bq76pl455aChain, AResetDeviceFallsSilentAndTakesAddressZero) {
    const ReadyStack stack({16, 16, 16});
    stack.chain->reset_chip(1);
    EXPECT_THAT(stack.ask("E1 0A 02"), IsEmpty());
    EXPECT_EQ(stack.read(1, 0x60), -1);
    EXPECT_EQ(stack.read(0, 0x60), 0x00);
    stack.send("91 00 C8 AA");
    stack.address();
    EXPECT_THAT(stack.ask("E1 C8 02"), ElementsAre(hex("00"), hex("AA"), hex("AA")));
    EXPECT_THAT(stack.ask("E1 60 02"), ElementsAre(hex("00"), hex("80"), hex("00")));
}

TEST(Bq76pl455aChain, SoftResetTakesTheDevicesAboveWithIt) {
    const ReadyStack stack({16, 16, 16});
    stack.send("91 01 0C 80");
    stack.address();
    EXPECT_THAT(stack.ask("E1 60 02"), ElementsAre(hex("A0"), hex("A0"), hex("00")));
}

TEST(Bq76pl455aWake, OnlyALongEnoughPulseEndsShutdown) {
    ReadyStack stack;
    stack.send("F1 0C 40; F1 0C 80");
    stack.send_zero_at(38'400);
    stack.pulse_wake(99us);
    stack.wait(1s);
    EXPECT_THAT(stack.take_violations(), ElementsAre(HasSubstr("wake pulse")));
    EXPECT_EQ(stack.read(0, 0x60), -1);
    EXPECT_TRUE(stack.chain->insides().shut_down);
    stack.pulse_wake();
    stack.wait(3ms);
    EXPECT_EQ(stack.read(0, 0x60), 0x80);
    EXPECT_FALSE(stack.chain->insides().shut_down);
}

TEST(Bq76pl455aWake, EachDeviceTakesItsTime) {
    Stack stack({16, 16});
    stack.chain->suffer(Upset::deep_sleep);
    stack.pulse_wake();
    stack.wait(1199us);
    EXPECT_EQ(stack.read(0, 0x51), -1);
    stack.wait(1us);
    EXPECT_EQ(stack.read(0, 0x51), 0x81);
    stack.address();
    EXPECT_EQ(stack.read(1, 0x51), -1);
    stack.wait(1200us);
    stack.address();
    EXPECT_THAT(stack.ask("E1 51 01"), ElementsAre(hex("81"), hex("80")));
}

TEST(Bq76pl455aWake, AFrameThatWakingCutsIsNoViolation) {
    Stack stack;
    stack.chain->suffer(Upset::deep_sleep);
    stack.pulse_wake();
    EXPECT_THAT(stack.exchange("81 00"), IsEmpty());
    stack.wait(3ms);
    EXPECT_THAT(stack.exchange("52 01 D4 9C"), IsEmpty());
    stack.send_zero_at(200'000);
    EXPECT_EQ(stack.read(0, 0x0A), 0);
}

TEST(Bq76pl455aWake, AnAwakeBaseNeedsSoftResetToWakeTheOthers) {
    ReadyStack stack({16, 16});
    stack.send("91 01 0C 40");
    stack.pulse_wake();
    stack.wait(5ms);
    EXPECT_EQ(stack.read(0, 0x60), 0x00);
    EXPECT_TRUE(stack.chain->insides().shut_down);
    stack.send("F1 0C 80");
    stack.wait(5ms);
    stack.address();
    EXPECT_EQ(stack.read(1, 0x0A), 1);
}

TEST(Bq76pl455aWake, APinHeldHighWakesItAgainAtOnce) {
    ReadyStack stack;
    stack.chain->set_wake_pin(true);
    stack.wait(1s);
    stack.send("F1 0C 40");
    stack.wait(3ms);
    EXPECT_EQ(stack.read(0, 0x60), 0x80);
}

}  // namespace
}  // namespace cellkeeper::sim::bq76pl455a
