#include "bq79616_bench.hpp"

namespace cellkeeper::sim::bq79616 {
namespace {

TEST(Bq79616Link, AnswersThePublishedFrames) {
    StartedChain bench(3);
    bench.put("80 00 05 00 00 35 DF");
    EXPECT_EQ(bench.take(), "00 00 05 00 21 F4 19");
    bench.put("80 00 02 0F 0B C0 29");
    EXPECT_TRUE(bench.take().starts_with("0B 00 02 0F 00 00 00 00 00 00 00 00 00 00 00 00 "));

    const std::size_t reply_size = 38;
    for (const auto& [frame, devices] : {std::pair{"80 02 05 68 1F 5A 6F", 1U},
                                         {"A0 05 68 1F 5C 2D", 2U},
                                         {"C0 05 68 1F 42 2D", 3U}}) {
        bench.put(frame);
        const std::string replies = bench.take();
        EXPECT_TRUE(replies.starts_with("1F 02 05 68 80 00 80 00")) << replies;
        EXPECT_EQ(ChainBench::bytes_of(replies).size(), devices * reply_size);
    }
}

TEST(Bq79616Link, RepliesComeTopFirstAndWritesReachTheirAudience) {
    StartedChain bench(3);
    bench.send("D0 00 21 11; B0 00 22 22; 90 01 00 23 33");
    EXPECT_EQ(bench.ask("C0 00 21 02"), "02: 11 22 00, 01: 11 22 33, 00: 11 00 00");
    EXPECT_EQ(bench.ask("A0 03 08 00"), "02: 03, 01: 02");
    EXPECT_EQ(bench.ask("80 03 03 08 00"), "");
}

TEST(Bq79616Link, SixteenDevicesCarry256Cells) {
    StartedChain bench(16);
    bench.send("D0 03 0D 06; 90 0F 03 18 01; D0 03 2F 02");
    bench.set_cell(241, 3.5);
    EXPECT_EQ(bench.bleeding(), "256");
    EXPECT_NEAR(bench.cell_v(1, 15), 3.5, 2e-4);
}

TEST(Bq79616Link, TakesFramesInPiecesOrSeveralAtOnce) {
    StartedChain bench;
    bench.put("90 00 03 27 01 CE 2D 90 00 03 2F 22 88 34 80 00");
    bench.put("05 00 00 35");
    EXPECT_EQ(bench.take(), "");
    bench.put("DF");
    EXPECT_EQ(bench.take(), "00 00 05 00 21 F4 19");
    EXPECT_EQ(bench.bleeding(), "1");
}

TEST(Bq79616Link, PowersUpShutDownAndHearsOnlyWake) {
    ChainBench bench;
    for (const unsigned baud : {500'000U, 33'000U, 1200U, 200U}) {
        bench.put("00", baud);
    }
    bench.put("12 80 00 05 00 00 35 DF");
    EXPECT_EQ(bench.take(), "");
    EXPECT_TRUE(bench.chain->insides().shut_down);
    bench.put("00", 4000);
    bench.start();
    EXPECT_FALSE(bench.chain->insides().shut_down);
    EXPECT_EQ(bench.read(0x0500), 0x21);
}

TEST(Bq79616Link, EachDeviceTakesItsTimeToWake) {
    ChainBench bench(2);
    bench.put("00", 4000);
    bench.wait(11'599us);
    bench.give_addresses();
    EXPECT_EQ(bench.read(0x0306), -1);
    bench.wait(11'600us);
    bench.give_addresses();
    EXPECT_EQ(bench.read(0x0306), 0);
    bench.wait(1us);
    EXPECT_EQ(bench.read(0x0306, 1, 1), -1) << "it has missed its address";
    bench.give_addresses();
    EXPECT_EQ(bench.read(0x0306, 1, 1), 1);
}

TEST(Bq79616Link, AFactoryPartHasAddressOneAndIgnoresSingleCommands) {
    ChainBench bench;
    bench.wake();
    EXPECT_EQ(bench.read(0x0500, 1, 0), -1);
    EXPECT_EQ(bench.read(0x0500, 1, 1), -1);
    EXPECT_EQ(bench.ask("C0 03 06 00"), "");
    bench.send("D0 03 08 01; D0 03 06 05");
    EXPECT_EQ(bench.ask("C0 03 06 00"), "01: 01") << "an address needs ADDR_WR";
}

TEST(Bq79616Link, DummyReadsMayGoUnansweredOrUntaken) {
    StartedChain bench(2);
    EXPECT_EQ(bench.ask("C0 03 43 00"), "");
    bench.send("C0 03 44 00");
    EXPECT_EQ(bench.ask("C0 03 45 00"), "01: 00, 00: 00, 01: 00, 00: 00");
}

TEST(Bq79616Link, ObjectsToAnIncompleteAutoAddressing) {
    ChainBench bench(2);
    bench.wake();
    bench.send("D0 03 09 01; D0 03 06 00; D0 03 06 01; C0 03 43 00");
    EXPECT_EQ(bench.take_violations(), "auto-addressing without the dummy writes");
    EXPECT_EQ(bench.ask("C0 03 06 00"), "");
    EXPECT_EQ(bench.take_violations(), "stack or broadcast read with no top of the stack");
}

TEST(Bq79616Link, ObjectsToWrongRatesAndLowTimes) {
    StartedChain bench;
    for (const unsigned baud :
         {0U, 251U, 899U, 1286U, 3599U, 4800U, 29'999U, 38'400U, 449'999U, 600'001U}) {
        bench.put("00", baud);
        EXPECT_EQ(bench.take_violations(), "low time that is no ping") << baud;
    }
    bench.put("80 00 05 00 00 35 DF", 921'600);
    EXPECT_EQ(bench.take(), "");
    EXPECT_EQ(bench.take_violations(), "frame at a wrong rate");
    bench.put("80 00 05 00 00 35 DF", 990'000);
    EXPECT_EQ(bench.take(), "00 00 05 00 21 F4 19");
}

TEST(Bq79616Link, DropsABadFrame) {
    StartedChain bench;
    bench.put("80 00 05 00 00 DF 35");
    EXPECT_EQ(bench.take(), "");
    EXPECT_EQ(bench.take_violations(), "bad CRC");
    EXPECT_EQ(bench.read(0x0530), 0x04);
    for (const char* frame : {"80 40 05 00 00", "80 00 05 00 80"}) {
        EXPECT_EQ(bench.ask(frame), "");
        EXPECT_EQ(bench.take_violations(), "device address or read length out of range");
    }
}

TEST(Bq79616Link, CommClearEndsHalfAFrameOrDeafnessAndLatchesAFault) {
    StartedChain bench;
    bench.put("80 00");
    bench.put("00", 500'000);
    EXPECT_EQ(bench.read(0x0530), 0x03);
    bench.put("81");
    EXPECT_EQ(bench.take_violations(), "byte that starts no command");
    EXPECT_EQ(bench.read(0x0500), -1);
    bench.put("00", 500'000);
    EXPECT_EQ(bench.read(0x0500), 0x21);
}

TEST(Bq79616Link, ObjectsToTalkingOverRepliesAndToSplitResults) {
    StartedChain bench;
    bench.send("80 00 05 00 00; 90 00 00 21 00");
    EXPECT_EQ(bench.take_violations(), "command before the last replies were taken");
    EXPECT_NE(bench.take(), "");
    EXPECT_EQ(bench.read(0x0568), 0x80);
    EXPECT_EQ(bench.read(0x058D), 0x00);
    EXPECT_EQ(bench.take_violations(),
              "read of half a 16-bit result: 0x568; read of half a 16-bit result: 0x58C");
}

TEST(Bq79616Link, ObjectsToWritesThatNoHostMayMake) {
    StartedChain bench;
    const auto objection = [&](unsigned address, unsigned value) {
        const int before = bench.read(address);
        bench.send(fmt::format("D0 {:X} {:X} {:X}", address >> 8U, address & 0xFFU, value));
        EXPECT_EQ(bench.read(address), before);
        const std::string text = bench.take_violations();
        return text.substr(0, text.find(':'));
    };
    for (const unsigned address :
         {0x1FU, 0x20U, 0x2BU, 0x300U, 0x303U, 0x30BU, 0x310U, 0x352U, 0x355U}) {
        EXPECT_EQ(objection(address, 1), "write to a forbidden register") << address;
    }
    for (const unsigned address : {0x38U, 0x304U, 0x30CU, 0x317U, 0x337U, 0x500U, 0x52BU, 0x700U}) {
        EXPECT_EQ(objection(address, 1), "write to a read-only, diagnostic or invalid register");
    }
    EXPECT_EQ(objection(0x1B, 1), "write to the ADCs' calibration");
    for (const auto& [address, value] :
         {std::pair{0x309U, 0x80U}, {0x30D, 0x07}, {0x329, 0x01}, {0x32C, 0x06}, {0x32F, 0x0C}}) {
        EXPECT_EQ(objection(address, value), "write of a mode that is reserved or not wired");
    }
}

TEST(Bq79616Link, BelowACutOnlySingleReadsAreAnswered) {
    StartedChain bench(3);
    bench.send("D0 03 27 01; D0 03 2F 02");
    bench.chain->cut_below(2);
    EXPECT_EQ(bench.ask("C0 05 00 00"), "");
    EXPECT_EQ(bench.read(0x0500, 1, 1), 0x21);
    EXPECT_EQ(bench.read(0x0500, 1, 2), -1);
    bench.wake();
    EXPECT_EQ(bench.bleeding(), "33");
    bench.wait(10s);
    EXPECT_EQ(bench.bleeding(), "none");
    bench.chain->cut_below(std::nullopt);
    EXPECT_EQ(bench.read(0x0500, 1, 2), 0x21);
}

TEST(Bq79616Link, ADeviceThatLostPowerHidesThoseAbove) {
    StartedChain bench(3);
    bench.send("D0 03 27 01; D0 03 2F 02");
    bench.chain->reset_chip(1);
    EXPECT_EQ(bench.bleeding(), "1, 33");
    EXPECT_EQ(bench.read(0x0500, 1, 0), 0x21);
    EXPECT_EQ(bench.read(0x0500, 1, 2), -1);
    bench.start();
    EXPECT_EQ(bench.ask("C0 03 06 00"), "02: 02, 01: 01, 00: 00");
}

}  // namespace
}  // namespace cellkeeper::sim::bq79616
