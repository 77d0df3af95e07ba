#include "bq769x2_bench.hpp"

namespace cellkeeper::sim::bq769x2 {
namespace {

/// Runs each of TI's byte sequences in both framings.
class Bq769x2Vectors : public testing::TestWithParam<bool> {
protected:
    static std::string either(const char* plain, const char* with_crc) {
        return GetParam() ? with_crc : plain;
    }

    void send(const char* plain, const char* with_crc) {
        pack.send(either(plain, with_crc));
        pack.wait(2ms);
    }

    void expect(std::uint8_t reg, const char* plain, const char* with_crc) const {
        const Bytes expected = hex(either(plain, with_crc));
        EXPECT_EQ(pack.read(reg, expected.size()), expected);
    }

    Pack pack{{.part = "bq76952", .inputs = first_slots(16), .bus = {.crc = GetParam()}}};
};

INSTANTIATE_TEST_SUITE_P(Crc, Bq769x2Vectors, testing::Bool());

TEST_P(Bq769x2Vectors, ReadAndAct) {
    pack.board.battery().set_rest_voltage(0, 2.920);
    send("3E 22 00", "3E 22 63 00 00");
    pack.wait(250ms);
    EXPECT_TRUE(pack.chip->charge_fet_on() && pack.chip->discharge_fet_on());
    expect(0x14, "68 0B", "68 33 0B 31");
    send("3E 01 00", "3E 01 8A 00 00");
    expect(0x40, "95 76", "95 41 76 45");
    expect(0x60, "F3 06", "F3");
    EXPECT_EQ(pack.broken_rules(), Rules{});
}

TEST_P(Bq769x2Vectors, WriteDataMemory) {
    send("3E 90 00", "3E 90 74 00 00");
    EXPECT_EQ(pack.read(0x12, 1)[0], 0x0D);
    send("3E 61 92 8C; 60 80 05", "3E 61 AD 92 F7 8C AD; 60 80 DE 05 1B");
    EXPECT_EQ(pack.broken_rules(), Rules{});
    send("3E 80 91 7A 30; 60 44 06", "3E 80 04 91 FE 7A 61 30 90; 60 44 8C 06 12");
    send("3E 92 00", "3E 92 7A 00 00");
    EXPECT_EQ(pack.read(0x12, 1)[0], 0x04);
    send("3E 61 92", "3E 61 AD 92 F7");
    expect(0x40, "8C", "8C");
    expect(0x61, "24", "24");
    send("3E 80 91", "3E 80 04 91 FE");
    expect(0x40, "7A 30", "7A");
    EXPECT_EQ(pack.broken_rules(),
              (Rules{"write to calibration: 0x9180", "write to calibration: 0x9181"}));
    EXPECT_EQ(pack.chip->reconfigurations(), 1);
}

TEST_P(Bq769x2Vectors, Balance) {
    send("3E 83 00 05 00; 60 77 06", "3E 83 0D 00 00 05 1B 00 00; 60 77 15 06 12");
    pack.wait(1s);
    EXPECT_EQ(pack.bleeding(), "1, 3");
    send("3E 83 00 00 00; 60 7C 06", "3E 83 0D 00 00 00 00 00 00; 60 7C 24 06 12");
    pack.wait(1s);
    EXPECT_EQ(pack.bleeding(), "none");
    EXPECT_EQ(pack.broken_rules(), Rules{});
}

TEST(Bq769x2Bus, EchoesOnlyAnswersThatAreReady) {
    Pack pack;
    pack.send("3E A8 91");
    EXPECT_EQ(pack.read(0x3E, 2), hex("FF FF"));
    pack.wait(660us);
    EXPECT_EQ(pack.read(0x3E, 2), hex("A8 91"));
    EXPECT_EQ(pack.read(0x61, 1), hex("24"));
    EXPECT_EQ(pack.read(0x40, 4), hex("F2 41 EF 40"));
    EXPECT_EQ(pack.read(0x60, 2)[1], 0x24);
    EXPECT_EQ(pack.read(0x3E, 2), hex("C8 91")) << "the word read moves the window on";
    pack.command("9A 00");
    EXPECT_EQ(pack.read(0x3E, 2), hex("FF FF"));
    for (unsigned reg = 0; reg < 256; ++reg) {
        EXPECT_EQ(pack.read(static_cast<std::uint8_t>(reg), 41).size(), 41);
    }
    EXPECT_EQ(pack.broken_rules(), Rules{});
}

TEST(Bq769x2Bus, ScalesAndSaturates) {
    Pack pack;
    pack.board.battery().set_current(1);
    pack.wait(200ms);
    EXPECT_EQ(pack.signed_word(0x3A), 988) << "the default gain is 1.2 % low";
    EXPECT_EQ(pack.word(0x34), 6042);
    pack.set_up({"A8 91 55 30 F2 40", "03 93 01"});
    EXPECT_EQ(pack.signed_word(0x3A), 1000);
    EXPECT_EQ(pack.word(0x34), 32767);
    pack.board.battery().set_current(-40);
    pack.wait(57ms);
    EXPECT_EQ(pack.signed_word(0x3A), -32768);
    pack.set_up({"03 93 06"});
    EXPECT_EQ(pack.signed_word(0x3A), -4000);
}

TEST(Bq769x2Bus, ReadsThermistors) {
    Pack pack;
    pack.board.battery().set_temperature(40.02);
    pack.set_up({"FF 92 0B"});
    EXPECT_EQ(pack.word(0x70), 3132);
    EXPECT_LT(pack.word(0x74), 2331) << "nothing is fitted on TS3";
    pack.board.faults().thermistors_ohm["ts1"] = 0;
    pack.wait(180ms);
    EXPECT_GT(pack.word(0x70), 3982);
}

TEST(Bq769x2Bus, PartsDifferInSlotsAndLoop) {
    Pack gaps({.part = "bq769142", .inputs = {1, 2, 14, 16}});
    EXPECT_EQ(gaps.read(0x2C, 8), hex("00 00 88 0E 00 00 92 0E"));
    gaps.store("83 00 00 10");
    EXPECT_EQ(gaps.broken_rules(), Rules{"mask with an unused or invalid slot: 0x1000"});

    struct Case {
        const char* part;
        unsigned cells;
        const char* power_config;
        Duration loop;
    };
    for (const Case& one : {Case{"bq76952", 16, "82", 57ms}, Case{"bq76972", 16, "C2", 28'500us},
                            Case{"bq76942", 10, "8A", 156ms}, Case{"bq76922", 5, "B2", 24ms}}) {
        Pack pack({.part = one.part, .inputs = first_slots(one.cells)});
        pack.set_up({"34 92 " + std::string(one.power_config) + " 28", "6D 92 82 00"});
        int loops = 0;
        int full_scans = 0;
        for (int step = 0; step < 60; ++step) {
            pack.send("62 FF FF");
            pack.wait(one.loop / 2);
            loops += pack.word(0x62) / 2 % 2;
            full_scans += pack.word(0x62) / 0x80;
        }
        EXPECT_EQ(loops, 30) << one.part;
        EXPECT_EQ(full_scans, 10) << one.part;
    }
}

TEST(Bq769x2Bus, ResetRestoresDefaultsAndWakesSlowly) {
    Pack pack;
    pack.set_up({"39 93 05"});
    pack.bleed("01 00");
    pack.chip->reset();
    EXPECT_EQ(pack.bleeding(), "none");
    EXPECT_FALSE(pack.chip->transfer(0x08, hex("12"), {}));
    pack.wait(68ms);
    EXPECT_EQ(pack.word(0x12), 0x000C);
    EXPECT_EQ(pack.word(0x14), 0);
    pack.wait(1ms);
    EXPECT_EQ(pack.word(0x12), 0x010C);
    EXPECT_EQ(pack.word(0x14), 3700);
    EXPECT_EQ(pack.word(0x64) & 0x80, 0);
    pack.wait(114ms);
    EXPECT_EQ(pack.word(0x64) & 0x80, 0x80);
    EXPECT_EQ(pack.ask("39 93", 1), hex("14"));
}

TEST(Bq769x2Bus, ResetKeepsTheFactoryFraming) {
    Pack pack({.part = "bq76942", .inputs = first_slots(10), .bus = {.address = 9, .crc = true}});
    pack.chip->reset();
    pack.wait(60ms);
    EXPECT_FALSE(pack.chip->transfer(0x08, hex("12"), {}));
    EXPECT_TRUE(pack.chip->transfer(0x09, hex("12"), {}));
    EXPECT_FALSE(pack.chip->transfer(0x09, hex("3E 01 00"), {}));
    EXPECT_EQ(pack.broken_rules(), Rules{"bad write CRC: 0x3E"});
}

TEST(Bq769x2Bus, SealHidesDataMemoryUntilTheKeysCome) {
    Pack pack;
    pack.command("30 00");
    pack.command("90 00");
    pack.command("39 93");
    EXPECT_EQ(pack.word(0x12) & 0x301, 0x300);
    EXPECT_EQ(pack.word(0x3E), 0xFFFF);
    pack.send("3E 14 04; 3E 72 36");
    EXPECT_EQ(pack.word(0x12) & 0x300, 0x200);
    pack.send("3E FF FF; 3E FF FF");
    EXPECT_EQ(pack.word(0x12) & 0x300, 0x100);
    EXPECT_EQ(pack.broken_rules().size(), 4);
}

TEST(Bq769x2Violations, OnTheWire) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"00 01 00", "write to Control Status"},
        {"14 00", "write to an unmapped or read-only register: 0x14"},
        {"3E 61 92 8C; 60 80 05", "data memory written outside CONFIG_UPDATE: 0x9261"},
        {"3E 83 00 05 00; 60 78 06", "bad subcommand checksum: 0x83"},
        {"3E 83 00 05 00; 60 77 25", "bad subcommand length: 0x83"},
        {"3E 83 00 05 00; 60 77; 61 06", "checksum and length not in one write: 0x83"},
        {"3E 83 00 05; 60 77 05", "data that the subcommand does not take: 0x83"},
        {"3E 34 12", "unknown subcommand: 0x1234"},
        {"3E A1 00", "forbidden subcommand: 0xA1"},
        {"3E 1D 00", "forbidden subcommand: 0x1D"},
        {"3E 57 28", "forbidden subcommand: 0x2857"},
        {"3E 35 7C", "forbidden subcommand: 0x7C35"},
        {"3E 10 00", "forbidden subcommand: 0x10"},
    };
    for (const auto& [writes, rule] : cases) {
        Pack pack;
        pack.send(writes);
        EXPECT_EQ(pack.broken_rules(), Rules{rule});
        pack.wait(1s);
        EXPECT_EQ(pack.bleeding(), "none") << writes;
    }
    Pack hasty;
    hasty.send("3E 01 00");
    EXPECT_NE(hasty.word(0x40), 0x7695);
    EXPECT_EQ(hasty.broken_rules(), Rules{"buffer read before the echo: 0x01"});
}

TEST(Bq769x2Violations, InSettings) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"CA 91 01", "write to calibration: 0x91CA"},
        {"39 92 12", "write to Comm Type or the I2C address: 0x9239"},
        {"3A 92 12", "write to Comm Type or the I2C address: 0x923A"},
        {"56 92 01", "write to the security settings: 0x9256"},
        {"64 92 00", "write to unmapped data memory: 0x9264"},
        {"78 92 6F", "setting out of range: 0x9278"},
        {"39 93 00", "setting out of range: 0x9339"},
        {"AC 91 00 00 C0 7F", "setting out of range: 0x91AC"},
        {"04 93 0F 00", "illegal Vcell Mode: 0x0F"},
    };
    for (const auto& [setting, rule] : cases) {
        Pack pack;
        pack.set_up({setting});
        EXPECT_EQ(pack.broken_rules(), Rules{rule});
    }
}

TEST(Bq769x2Violations, InBalancing) {
    Pack unused;
    unused.set_up({"04 93 03 80"});
    unused.bleed("04 00");
    EXPECT_EQ(unused.broken_rules(), Rules{"mask with an unused or invalid slot: 0x04"});

    Pack autonomous;
    autonomous.set_up({"35 93 02"});
    autonomous.bleed("00 00");
    EXPECT_EQ(autonomous.broken_rules(), Rules{});
    autonomous.bleed("01 00");
    EXPECT_EQ(autonomous.broken_rules(), Rules{"host mask while CB_CHG or CB_RLX is set"});

    Pack overloaded({.part = "bq76922", .inputs = first_slots(5), .input_resistance_ohm = 4});
    overloaded.bleed("01 00");
    EXPECT_EQ(overloaded.broken_rules(), Rules{"switch current over 100 mA"});
}

}  // namespace
}  // namespace cellkeeper::sim::bq769x2
