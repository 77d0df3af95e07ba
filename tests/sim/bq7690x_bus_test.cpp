// The bytes on the wire: TI's published transactions, and the rules that a host can break.

#include <gmock/gmock.h>

#include "sim/bq7690x_bench.hpp"

namespace cellkeeper::sim {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

TEST(Bq7690xVectors, CellVoltageAndCurrent) {
    Bench bench;
    bench.board.battery().set_current(0.557);
    bench.board.faults().cell_errors_v[0] = 3.084 - bench.board.input_voltage_v(1);
    bench.wait(30ms);
    EXPECT_EQ(bench.read(0x14, 2), hex("0C 0C"));
    EXPECT_EQ(bench.read(0x3A, 2), hex("2D 02"));
}

TEST(Bq7690xVectors, Identity) {
    Bench five({.part = "bq76905", .inputs = {1, 2, 3, 4, 5}});
    EXPECT_EQ(five.ask("01 00", 2), hex("05 76"));
    EXPECT_EQ(five.ask("02 00", 2), hex("76 05"));
    EXPECT_EQ(Bench().ask("01 00", 2), hex("07 76"));
    EXPECT_EQ(make_emulator("bq76906", five.board, five.clock), nullptr);
}

TEST(Bq7690xVectors, Balancing) {
    Bench bench;
    bench.configure();
    bench.send("3E 83 00 02; 60 7A 05");
    bench.wait(60ms);
    EXPECT_EQ(bench.bleeding(), "1");
    bench.send("3E 83 00 A0; 60 DC 05");
    bench.wait(60ms);
    EXPECT_EQ(bench.bleeding(), "5, 7");
    bench.send("3E 83 00 00; 60 7C 05");
    EXPECT_EQ(bench.bleeding(), "none");
    EXPECT_THAT(bench.chip->violations(), IsEmpty());
}

TEST(Bq7690xVectors, Settings) {
    Bench bench;
    EXPECT_EQ(bench.ask("24 90", 1), hex("A1"));
    bench.send("3E 90 00; 3E 24 90 E1; 60 6A 05; 3E 1B 90 04; 60 50 05; 3E 92 00");
    EXPECT_EQ(bench.ask("24 90", 1), hex("E1"));
    EXPECT_EQ(bench.ask("1B 90", 3), hex("04 00 C2"));
    EXPECT_EQ(bench.chip->reconfigurations(), 1);
    EXPECT_THAT(bench.chip->violations(), IsEmpty());
}

TEST(Bq7690xVectors, SealAndKeys) {
    Bench bench;
    bench.send("3E 30 00; 3E 90 00; 3E 22 00");
    EXPECT_EQ(bench.word(0x12), 0x0CC0);
    EXPECT_NE(bench.ask("24 90", 1), hex("A1"));
    bench.send("3E 14 04; 3E 01 00; 3E 72 36");
    EXPECT_EQ(bench.word(0x12), 0x0CC0) << "a command came between the keys";
    bench.send("3E 14 04; 3E 72 36");
    EXPECT_EQ(bench.word(0x12), 0x04C0);

    bench.send("3E 35 00; 40 34 12 78 56; 60 B6; 61 08");
    bench.send("3E 30 00; 3E 14 04; 3E 72 36");
    EXPECT_EQ(bench.word(0x12), 0x0CC0);
    bench.send("3E 34 12; 3E 78 56");
    EXPECT_EQ(bench.word(0x12), 0x04C0);
}

TEST(Bq7690xVectors, Crc) {
    Bench bench({.bus = {.crc = true}});
    bench.send("3E 22 63 00 00");
    EXPECT_TRUE(bench.chip->charge_fet_on());

    bench.board.battery().set_rest_voltage(0, 3.013);
    bench.wait(30ms);
    EXPECT_EQ(bench.read(0x14, 4), hex("C5 79 0B 31"));
    bench.send("14");
    Bytes after_stop(4);
    EXPECT_TRUE(bench.chip->transfer(0x08, {}, after_stop));
    EXPECT_EQ(after_stop, hex("C5 17 0B 31"));
    EXPECT_THAT(bench.chip->violations(), IsEmpty());
}

TEST(Bq7690xBus, AnswersOnlyItsAddress) {
    const Bench bench({.bus = {.address = 0x0A}});
    EXPECT_FALSE(bench.chip->transfer(0x08, hex("12"), {}));
    EXPECT_TRUE(bench.chip->transfer(0x0A, hex("12"), {}));
}

TEST(Bq7690xBus, CrcStartsOnLeavingConfigUpdateAndEndsWithAReset) {
    Bench bench;
    bench.board.battery().set_rest_voltage(0, 3.013);
    bench.configure({"17 90 01 34"});
    EXPECT_EQ(bench.read(0x14, 4), hex("C5 79 0B 31"));
    bench.chip->reset();
    bench.wait(10ms);
    EXPECT_EQ(bench.read(0x14, 2), hex("C5 0B"));
    EXPECT_THAT(bench.chip->violations(), IsEmpty());
}

TEST(Bq7690xBus, RefusesABadOrMissingCrc) {
    const Bench bench({.bus = {.crc = true}});
    EXPECT_FALSE(bench.chip->transfer(0x08, hex("3E 22 63 00 01"), {}));
    bench.send("3E 22 63 00");
    EXPECT_FALSE(bench.chip->charge_fet_on());
    EXPECT_THAT(bench.chip->violations(),
                ElementsAre("bad write CRC: 0x3F", "write without a CRC: 0x3F"));
}

TEST(Bq7690xBus, ReadingTheLengthMovesTheWindowOn) {
    Bench bench;
    const Bytes device = bench.ask("01 00", 34);
    EXPECT_EQ(Bytes(device.begin() + 32, device.end()), hex("81 06"));
    EXPECT_EQ(bench.ask("04 90", 34).back(), 0x24);
    EXPECT_EQ(bench.read(0x3E, 3), hex("24 90 A1"));

    bench.ask("02 00", 34);
    EXPECT_EQ(bench.word(0x3E), 0x0022);
    EXPECT_FALSE(bench.chip->charge_fet_on()) << "FET_ENABLE was reached, not sent";
    EXPECT_THAT(bench.chip->violations(), IsEmpty());
}

TEST(Bq7690xBus, PlainReadsBreakNoRule) {
    Bench bench;
    EXPECT_NE(bench.word(0x06), 0);
    EXPECT_NE(bench.ask("06 90", 2), hex("00 00")) << "factory trim";
    bench.send("3E 9A 00");
    EXPECT_EQ(bench.read(0x02, 300)[0x12 - 0x02], 0x80);
    EXPECT_THAT(bench.chip->violations(), IsEmpty());
}

TEST(Bq7690xViolations, ForbiddenWrites) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"3E 24 90 E1; 60 6A 05", "outside CONFIG_UPDATE"},
        {"3E 30 00", "SEAL"},
        {"3E 35 00", "SECURITY_KEYS"},
        {"3E 14 04; 3E 72 36", "unseal key"},
        {"3E 10 00", "SHUTDOWN"},
        {"3E 0F 00; 3E 0F 00", "DEEPSLEEP"},
        {"3E 83 00 02; 60 7B 05", "checksum"},
        {"3E 83 00 02; 60 7A 04", "length"},
        {"3E 83 00 02; 60 7A 25", "length"},
        {"3E 83 00 02 00; 60 7A 06", "length"},
        {"3E 83 00 01; 60 7B 05", "reserved bit"},
        {"3E 83 00 20; 60 5C 05", "above the cell count"},
        {"3E 83 00 02; 60 7A 05; 3E 90 00", "while bleeding"},
        {"3E 77 00", "unknown subcommand"},
        {"14 00", "read-only"},
        {"70 00", "unmapped"},
    };
    for (const auto& [writes, rule] : cases) {
        Bench bench({.inputs = {1, 3, 5, 7}});
        bench.configure({"1B 90 04"});
        bench.send(writes);
        bench.wait(100ms);
        EXPECT_THAT(bench.chip->violations(), ElementsAre(HasSubstr(rule))) << writes;
        EXPECT_EQ(bench.bleeding(), "none") << writes;
    }
}

TEST(Bq7690xViolations, ForbiddenSettings) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"08 90 00 00", "trim"},
        {"72 90 00", "trim"},
        {"06 90 00 00", "range: 0x9006"},
        {"16 90 08", "I2C address"},
        {"59 90 00", "security"},
        {"5D 90 36", "security"},
        {"1B 90 06", "range: 0x901B"},
        {"21 90 80", "range: 0x9021"},
        {"32 90 7D 15", "range"},
        {"34 90 00", "range"},
        {"36 90 3F", "range"},
        {"5E 90 00", "unknown"},
    };
    for (const auto& [setting, rule] : cases) {
        Bench bench({.part = "bq76905", .inputs = {1, 2, 3, 4, 5}});
        bench.configure({setting});
        EXPECT_THAT(bench.chip->violations(), ElementsAre(HasSubstr(rule))) << setting;
    }
}

TEST(Bq7690xViolations, AWriteOutsideConfigUpdateIsIgnored) {
    Bench bench;
    bench.store("24 90 E1");
    EXPECT_EQ(bench.ask("24 90", 1), hex("A1"));
}

TEST(Bq7690xViolations, HastyReads) {
    struct Case {
        Duration wait;
        std::uint8_t reg;
        std::string rule;
    };
    for (const Case& hasty : {Case{1999us, 0x3E, "under 2 ms"}, Case{1999us, 0x40, "under 2 ms"},
                              Case{2ms, 0x60, "length read before the data"}}) {
        Bench bench;
        bench.send("3E 01 00");
        bench.wait(hasty.wait);
        std::ignore = bench.word(hasty.reg);
        EXPECT_THAT(bench.chip->violations(), ElementsAre(HasSubstr(hasty.rule)));
    }
}

TEST(Bq7690xViolations, TooMuchSwitchCurrent) {
    Bench bench({.input_resistance_ohm = 1});
    bench.board.battery().set_rest_voltage(0, 4.15);
    bench.configure();
    bench.store("83 00 04");
    bench.wait(1s);
    EXPECT_THAT(bench.chip->violations(), IsEmpty());
    bench.store("83 00 02");
    bench.wait(1s);
    EXPECT_THAT(bench.chip->violations(), ElementsAre("switch current over 50 mA"));
}

}  // namespace
}  // namespace cellkeeper::sim
