#include "sim/checksums.hpp"
#include "sim/gauge_bench.hpp"

namespace cellkeeper::sim::gauge {
namespace {

Build two_cell_i2c(Security security) {
    return {.model = Model::bq28z610, .cells_v = {3.736, 3.739}, .options = {.security = security}};
}

TEST(GaugeVectors, Pec) {
    EXPECT_EQ(crc8_of(hex("16 44 02 02 00")), 0x46);
    EXPECT_EQ(crc8_of(hex("16 16 17 30 30")), 0xB7);
}

TEST(GaugeVectors, Bq40z50R2) {
    Pack pack({.cells_v = {3.7, 3.7, 3.7, 3.7}});
    pack.send("44 02 02 00 46");
    pack.wait(10ms);
    EXPECT_EQ(pack.read(0x44, 9), hex("0D 02 00 45 00 02 11 00 34"));
    pack.send("44 02 01 00 79");
    pack.wait(10ms);
    EXPECT_EQ(pack.read(0x44, 8), hex("04 01 00 00 45 69 FF FF"));
    EXPECT_EQ(pack.read(0x09, 4), hex("D0 39 7E FF"));
    pack.send("00 14 04 0C; 00 72 36 19; 44 02 08 49 3C");
    pack.wait(10ms);
    EXPECT_EQ(pack.read(0x44, 4), hex("22 08 49 01"));
    pack.send("44 03 08 49 07 B7");
    pack.wait(200ms);
    pack.send("44 02 30 00 95");
    EXPECT_EQ(pack.chip->peek(0x4908, 1), hex("07"));
    EXPECT_EQ(pack.chip->security(), Security::sealed);
    EXPECT_EQ(pack.chip->reconfigurations(), 1);
    EXPECT_THAT(pack.take_violations(), IsEmpty());
}

TEST(GaugeVectors, Bq28z610) {
    Pack pack(two_cell_i2c(Security::unsealed));
    pack.send("3E 0A 47 05");
    EXPECT_EQ(pack.chip->peek(0x470A, 1), hex("01"));
    pack.send("60 A9 05");
    EXPECT_THAT(pack.read(0x08, 2), IsEmpty());
    pack.wait(200ms);
    EXPECT_EQ(pack.chip->peek(0x470A, 1), hex("05"));
    EXPECT_THAT(pack.take_violations(), IsEmpty());
}

TEST(GaugeBus, RegisteredPartsComeSealedAtTheGivenAddress) {
    for (const std::string part : {"bq40z50", "bq4050", "bq28z610"}) {
        const Bench bench({.part = part, .inputs = {1, 2}, .bus = {.address = 0x21}});
        Bytes reply(2);
        EXPECT_FALSE(bench.chip->transfer(0x0B, hex("08"), reply));
        EXPECT_TRUE(bench.chip->transfer(0x21, hex("08"), reply));
        const Insides insides = bench.chip->insides();
        EXPECT_TRUE(insides.sealed && insides.autonomous);
        EXPECT_EQ(insides.crc, part != "bq28z610");
        EXPECT_TRUE(bench.chip->charge_fet_on() && bench.chip->discharge_fet_on());
    }
}

TEST(GaugeBus, WrongPecIsRefused) {
    Pack pack(open_build());
    EXPECT_FALSE(pack.accepts("44 03 08 49 07 B6"));
    EXPECT_THAT(pack.take_violations(), one_about("PEC"));
    EXPECT_FALSE(pack.accepts("00 14 04 0D"));
    EXPECT_THAT(pack.take_violations(), one_about("PEC"));
    EXPECT_EQ(pack.chip->flash_writes(), 0);
}

TEST(GaugeBus, WrongLengthsAreRefused) {
    const Pack pack;
    for (const char* bytes : {"44 01 01", "44 03 01 00", "44 02 01 00 79 00", "44 23 00 40",
                              "00 01", "00 01 00 00 00"}) {
        EXPECT_FALSE(pack.accepts(bytes)) << bytes;
        EXPECT_EQ(pack.error_code(), 6) << bytes;
        EXPECT_THAT(pack.take_violations(), one_about("count")) << bytes;
    }
    Bytes reply(4);
    EXPECT_FALSE(pack.chip->transfer(0x0B, hex("44 02 01 00"), reply));
    EXPECT_THAT(pack.take_violations(), one_about("one transaction"));
}

TEST(GaugeBus, ReadOnlyWordIsNotWritten) {
    const Pack pack;
    EXPECT_FALSE(pack.accepts("3E 01 00"));
    EXPECT_EQ(pack.error_code(), 4);
    EXPECT_THAT(pack.take_violations(), one_about("read-only"));
}

TEST(GaugeBus, UnsupportedReadsBreakNoRule) {
    Pack pack({.model = Model::bq4050});
    EXPECT_THAT(pack.read(0x1E, 2), IsEmpty());
    EXPECT_EQ(pack.error_code(), 3);
    EXPECT_EQ(pack.error_code(), 0);
    EXPECT_EQ(pack.ask("01 00"), hex("34 9E"));
    for (const char* select : {"44 02 73 00", "44 02 76 00", "00 74 00", "00 75 00"}) {
        pack.send(select);
        pack.wait(10ms);
        EXPECT_EQ(pack.read(0x44, 3), hex("04 01 00")) << select;
    }
    EXPECT_THAT(pack.take_violations(), IsEmpty());
}

TEST(GaugeBus, EarlyAnswerIsThePreviousOne) {
    Pack pack;
    pack.ask("01 00");
    pack.send("44 02 54 00");
    pack.wait(4ms);
    EXPECT_EQ(pack.read(0x44, 5), hex("04 01 00 00 45"));
    pack.wait(1ms);
    EXPECT_EQ(pack.read(0x44, 7), hex("06 54 00 07 03 00 00"));
}

TEST(GaugeBus, OlderPathHasNoEcho) {
    Pack pack;
    pack.send("00 01 00");
    pack.wait(10ms);
    EXPECT_EQ(pack.read(0x23, 3), hex("02 00 45"));
}

TEST(GaugeBus, DirectBlocksFailWhenSealed) {
    Pack pack;
    for (const std::uint8_t command : hex("54 55 56 57 71 72 73 74 75 76")) {
        pack.chip->set_security(Security::sealed);
        EXPECT_THAT(pack.read(command, 5), IsEmpty());
        EXPECT_EQ(pack.error_code(), 4);
        pack.chip->set_security(Security::unsealed);
        EXPECT_EQ(pack.read(command, 5).size(), 5);
    }
    EXPECT_EQ(pack.read(0x54, 5), hex("04 07 02 00 00"));
    EXPECT_THAT(pack.take_violations(), IsEmpty());
}

TEST(GaugeBus, Names) {
    const Pack pack;
    EXPECT_EQ(pack.read(0x22, 5), hex("04 4C 49 4F 4E"));
    EXPECT_EQ(pack.read(0x21, 11), hex("0A 62 71 34 30 7A 35 30 2D 52 31"));
}

TEST(GaugeBus, PayloadLengthsFollowTheFirmware) {
    const auto lengths = [](Model model) {
        Pack pack({.model = model});
        std::vector<std::size_t> found;
        for (const std::string low : {"02", "51", "53", "56", "58", "71", "72", "74", "75", "76"}) {
            found.push_back(pack.ask(low + " 00").size());
        }
        return found;
    };
    EXPECT_THAT(lengths(Model::bq40z50_r1), ElementsAre(11, 4, 4, 3, 21, 32, 14, 32, 24, 8));
    EXPECT_THAT(lengths(Model::bq40z50_r2), ElementsAre(11, 4, 4, 4, 21, 32, 16, 32, 24, 18));
    EXPECT_THAT(lengths(Model::bq40z50_later), ElementsAre(11, 4, 4, 4, 21, 32, 16, 32, 32, 19));
    EXPECT_EQ(Pack({.model = Model::bq4050}).ask("72 00").size(), 14);
    EXPECT_EQ(Pack({.model = Model::bq40z50_r1}).ask("02 00")[2], 1);
}

TEST(GaugeWindow, Words) {
    Pack pack(two_cell_i2c(Security::sealed));
    EXPECT_NEAR(pack.word(0x06), 2981.5, 0.5);
    EXPECT_EQ(pack.read(0x08, 6), hex("33 1D C0 00 00 00"));
    EXPECT_EQ(pack.word(0x10), 2024);
    EXPECT_EQ(pack.word(0x12), 3988);
    EXPECT_EQ(pack.word(0x2C), 51);
    pack.board.battery().set_current(-0.3);
    pack.wait(1s);
    EXPECT_EQ(pack.read(0x0C, 2), hex("D4 FE"));
    EXPECT_EQ(pack.read(0x14, 2), hex("EC FF"));
    EXPECT_THAT(pack.read(0x70, 2), IsEmpty());
    EXPECT_THAT(pack.take_violations(), IsEmpty());
    EXPECT_FALSE(pack.accepts("08 00 00"));
    EXPECT_THAT(pack.take_violations(), one_about("read-only"));
}

TEST(GaugeWindow, AnswerHasEchoChecksumAndLength) {
    Pack pack(two_cell_i2c(Security::sealed));
    pack.send("3E 01 00");
    EXPECT_EQ(pack.read(0x3E, 2), hex("00 00"));
    pack.wait(10ms);
    const Bytes window = pack.read(0x3E, 36);
    EXPECT_EQ(Bytes(window.begin(), window.begin() + 4), hex("01 00 10 26"));
    EXPECT_EQ(Bytes(window.begin() + 34, window.end()), hex("C8 06"));
    pack.send("3E 75 00");
    pack.wait(10ms);
    EXPECT_EQ(pack.read(0x40, 4), hex("A0 0F A0 0F"));
    pack.send("3E 76 00");
    pack.wait(10ms);
    EXPECT_EQ(pack.read(0x61, 1), hex("0E"));
}

TEST(GaugeWindow, UnsealingTakesASecondAndTheControlWordMisleads) {
    Pack pack(two_cell_i2c(Security::sealed));
    EXPECT_NE(pack.word(0x00) >> 13 & 3, 3);
    pack.send("3E 14 04; 3E 72 36");
    pack.wait(900ms);
    EXPECT_EQ(pack.chip->security(), Security::sealed);
    pack.wait(100ms);
    pack.send("3E 54 00");
    pack.wait(10ms);
    EXPECT_EQ(pack.read(0x40, 2), hex("06 02"));
    EXPECT_NE(pack.word(0x00) >> 13 & 3, 2);
    EXPECT_THAT(pack.take_violations(), IsEmpty());
}

TEST(GaugeWindow, FlashMovesOnOnceTheLengthIsRead) {
    Pack pack(two_cell_i2c(Security::unsealed));
    pack.send("3E 0A 47");
    pack.wait(10ms);
    EXPECT_EQ(pack.read(0x3E, 13), hex("0A 47 01 6F 01 02 02 03 50 46 00 00 50"));
    EXPECT_EQ(pack.read(0x60, 2)[1], 36);
    EXPECT_EQ(pack.read(0x3E, 2), hex("2A 47"));
}

TEST(GaugeWindow, BadChecksumOrLengthWritesNothing) {
    Pack pack(two_cell_i2c(Security::unsealed));
    pack.send("3E 0A 47 05; 60 A8 05");
    EXPECT_THAT(pack.take_violations(), one_about("checksum"));
    for (const char* writes :
         {"60 A9 05", "3E 0A 47 05; 60 A9 06", "3E 0A 47 05; 60 A9", "3E 0A"}) {
        pack.send(writes);
        EXPECT_THAT(pack.take_violations(), one_about("length")) << writes;
    }
    pack.send("3E 0A 47 05");
    pack.chip->reset();
    pack.send("60 A9 05");
    EXPECT_EQ(pack.chip->flash_writes(), 0);
}

}  // namespace
}  // namespace cellkeeper::sim::gauge
