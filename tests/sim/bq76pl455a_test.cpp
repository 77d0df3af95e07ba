// Addresses, bytes and formulas are literal, so that a wrong constant in the emulator fails.

#include "sim/bq76pl455a_bench.hpp"

namespace cellkeeper::sim::bq76pl455a {
namespace {

auto about_v(double voltage_v) {
    return testing::DoubleNear(voltage_v, 1e-4);
}

TEST(Bq76pl455aVectors, AutoAddressing) {
    Stack stack({16, 16, 16});
    EXPECT_THAT(stack.exchange("81 01 0A 00 7F 5C"), IsEmpty());
    EXPECT_THAT(stack.exchange("F2 10 10 E0 3F 35 F1 0E 10 54 5F F1 0C 08 55 35 F1 0A 00 57 53"),
                IsEmpty());
    stack.send("F1 0A 01; F1 0A 02");
    EXPECT_EQ(stack.exchange("81 01 0A 00 7F 5C"), hex("00 01 C1 C0"));
    EXPECT_EQ(stack.exchange("89 01 00 0A 00 DA 83"), hex("00 01 C1 C0"));
    EXPECT_EQ(stack.exchange("E1 02 02 D0 97").size(), 3 * 35);
}

TEST(Bq76pl455aVectors, StoredCells) {
    ReadyStack stack({6, 6, 6});
    const std::array codes{0x99BF, 0x99B0, 0x99B3, 0x99B2, 0x998C, 0x99B7};
    for (std::size_t cell = 0; cell < codes.size(); ++cell) {
        stack.show(12 + cell, codes[cell] * 5.0 / 65535);
    }
    stack.send("F4 03 00 3F 00 00; F1 02 00");
    stack.wait(1ms);
    EXPECT_EQ(stack.exchange("81 02 02 20 89 44"),
              hex("0B 99 B7 99 8C 99 B2 99 B3 99 B0 99 BF 2C B1"));
}

TEST(Bq76pl455aVectors, FaultSummaryAndBalancing) {
    Stack stack;
    stack.send("F1 0B 01; F1 60 80");
    EXPECT_EQ(stack.exchange("81 00 52 01 D4 9C"), hex("01 00 80 50 60"));
    EXPECT_THAT(stack.exchange("F1 13 10 5D 0F 92 00 14 00 01 38 19"), IsEmpty());
    EXPECT_EQ(stack.bleeding(), "1");
    EXPECT_THAT(stack.exchange("F2 14 00 00 72 BC"), IsEmpty());
    EXPECT_EQ(stack.bleeding(), "none");
}

TEST(Bq76pl455aRegisters, ResetValues) {
    Stack stack;
    const auto block = [&](const std::string& range) { return stack.ask("81 00 " + range).at(0); };
    EXPECT_EQ(block("00 15"),
              hex("08 06 00 FF FF 00 00 7B 00 00 00 00 00 10 10 80 10 80 00 00 00 00"));
    EXPECT_EQ(block("28 00"), hex("DC"));
    EXPECT_EQ(block("3C 08"), hex("00 00 BC 44 44 44 44 F9 99"));
    EXPECT_EQ(block("51 02"), hex("80 01 00"));
    EXPECT_EQ(block("5E 04"), hex("00 00 80 00 00"));
    EXPECT_EQ(block("68 07"), hex("00 00 00 00 00 00 FF C0"));
    EXPECT_EQ(block("8C 09"), hex("00 FE 00 00 FF FC 00 00 FF FC"));
    EXPECT_EQ(block("AE 05"), hex("00 00 FF FC 00 00"));
    EXPECT_EQ(block("F0 07"), hex("C9 B0 12 F7 C9 B0 12 F7"));
    stack.chain->reset();
    EXPECT_EQ(block("51 00"), hex("81"));
    EXPECT_EQ(block("0C 00"), hex("20"));
}

TEST(Bq76pl455aRegisters, EachWrongWriteIsRecorded) {
    ReadyStack stack;
    const std::vector<std::pair<std::string, std::string>> cases{
        {"F1 00 08", "EEPROM register: 0x00"},
        {"F1 3C 00", "EEPROM register: 0x3C"},
        {"F1 20 00", "EEPROM register: 0x20"},
        {"F1 D2 00", "EEPROM register: 0xD2"},
        {"F1 82 8C", "EEPROM register: 0x82"},
        {"F1 FC A3", "EEPROM register: 0xFC"},
        {"F9 01 13 10", "register: 0x113"},
        {"F1 0C 10", "WRITE_EEPROM"},
        {"F1 0E 30", "regulator"},
        {"F1 0E 1C", "code in register: 0x0E"},
        {"F1 07 1B", "code in register: 0x07"},
        {"F1 07 7E", "code in register: 0x07"},
        {"F1 13 A0", "code in register: 0x13"},
        {"F1 28 0E", "code in register: 0x28"},
        {"F1 0D 11", "code in register: 0x0D"},
        {"F1 8D FF", "bit set in register: 0x8D"},
        {"F1 06 08", "bit set in register: 0x03"},
        {"F2 90 FF FF", "bit set in register: 0x90"},
        {"F1 6A 20", "bit set in register: 0x6A"},
        {"F1 32 01", "reset value: 0x32"},
        {"F1 3E BB", "reset value: 0x3E"},
        {"F2 02 00 FF", "part of CHANNELS"},
        {"81 00 00 80", "malformed read"},
        {"80 00 00", "malformed read"},
    };
    for (const auto& [frame, rule] : cases) {
        stack.send(frame);
        EXPECT_THAT(stack.take_violations(), ElementsAre(HasSubstr(rule))) << frame;
    }
}

TEST(Bq76pl455aRegisters, OnlySettingsCountAsConfiguration) {
    ReadyStack stack;
    const auto settings = stack.chain->settings();
    const unsigned count = stack.chain->reconfigurations();
    stack.send("F1 13 10; F2 14 00 01; F2 52 FF C0; F6 02 00 FF FF 00 00 7B");
    EXPECT_EQ(stack.chain->settings(), settings);
    EXPECT_EQ(stack.chain->reconfigurations(), count);
    stack.send("F7 C8 01 02 03 04 05 06 07 08");
    EXPECT_EQ(stack.read(0, 0xCE, 2), 0x0708);
    EXPECT_NE(stack.chain->settings(), settings);
    EXPECT_EQ(stack.chain->reconfigurations(), count + 1);
    EXPECT_FALSE(stack.chain->charge_fet_on() || stack.chain->discharge_fet_on());
}

TEST(Bq76pl455aResults, ComeHighestChannelFirst) {
    ReadyStack stack({16, 6});
    stack.board.faults().die_temperature_c = 40;
    stack.send("F2 1E 00 05");
    EXPECT_THAT(
        stack.volts("85 01 02 00 00 21 81 E7"),
        ElementsAre(about_v(3.91), about_v(3.86), about_v(1), about_v(5),
                    about_v(2.287 + 70 / 131.944), about_v(1.8078 + 40 / 147.514), about_v(1.8),
                    about_v(4.5), about_v(0), about_v(23.31 / 25), about_v(2.5)));
    EXPECT_EQ(stack.read(1, 0x03, 4), 0x002181E7);
    stack.send("F2 1E 00 00");
    EXPECT_THAT(stack.volts("85 00 02 00 00 00 01 03"), ElementsAre(about_v(2.5), 0, 0));
}

TEST(Bq76pl455aResults, HaveFourteenBitsWithoutAveraging) {
    ReadyStack stack;
    stack.show(0, 0x99BF * 5.0 / 65535);
    EXPECT_THAT(stack.ask("86 00 02 00 00 01 00 00 78"), ElementsAre(hex("99 BC")));
    EXPECT_THAT(stack.ask("86 00 02 00 00 01 00 00 7B"), ElementsAre(hex("99 BF")));
}

TEST(Bq76pl455aResults, AreNewFromTheEndOfSamplingUntilFetched) {
    ReadyStack stack;
    stack.send("F1 02 00");
    stack.wait(2300us);
    EXPECT_EQ(stack.read(0, 0x51), 0x00);
    EXPECT_THAT(stack.volts("81 00 02 20").back(), testing::Not(about_v(3.70)));
    stack.wait(100us);
    EXPECT_EQ(stack.read(0, 0x51), 0x02);
    stack.show(0, 3.3);
    EXPECT_THAT(stack.volts("81 00 02 20").back(), about_v(3.70));
    EXPECT_EQ(stack.read(0, 0x51), 0x00);
}

TEST(Bq76pl455aResults, AFrozenConverterHasNoNewData) {
    ReadyStack stack;
    EXPECT_THAT(stack.volts("81 00 02 00").back(), about_v(3.70));
    stack.chain->freeze_measurements(true);
    stack.show(0, 3.3);
    stack.send("F1 02 00");
    stack.wait(10ms);
    EXPECT_EQ(stack.read(0, 0x51), 0x00);
    EXPECT_THAT(stack.volts("81 00 02 00").back(), about_v(3.70));
    stack.chain->freeze_measurements(false);
    EXPECT_THAT(stack.volts("81 00 02 00").back(), about_v(3.3));
}

TEST(Bq76pl455aResults, TheErrorOfBleedingDecays) {
    ReadyStack stack;
    const double lead_v = 0.1 * 3.70 / 75;
    stack.send("F4 03 00 03 00 00; F2 14 00 01");
    stack.wait(50ms);
    for (const double share : {1.0, 0.368, 0.135}) {
        stack.send("F2 14 00 00");
        EXPECT_THAT(stack.volts("81 00 02 00"),
                    ElementsAre(about_v(3.71 + share * lead_v),
                                about_v(3.70 - share * (2 * lead_v + 0.004))));
        stack.wait(2ms);
    }
}

TEST(Bq76pl455aResults, WrongChannelsAreRecorded) {
    ReadyStack stack({6});
    stack.send("F5 02 00 00 40 00 00");
    EXPECT_THAT(stack.take_violations(), ElementsAre(HasSubstr("above NCHAN")));
    EXPECT_THAT(stack.ask("85 00 02 00 00 00 00 00"), IsEmpty());
    EXPECT_THAT(stack.take_violations(), ElementsAre(HasSubstr("no channel")));
}

TEST(Bq76pl455aResults, SamplingDuringSysInitIsWrongOnlyAfterTheHostsOwnReset) {
    Stack stack;
    stack.chain->reset();
    stack.send("F1 02 00");
    EXPECT_THAT(stack.take_violations(), IsEmpty());
    stack.send("F1 0C 80");
    stack.wait(1ms);
    stack.send("F1 02 00");
    EXPECT_THAT(stack.take_violations(), ElementsAre("sampling during SYS_INIT"));
    stack.wait(100us);
    EXPECT_THAT(stack.volts("81 00 02 00").back(), about_v(3.70));
}

}  // namespace
}  // namespace cellkeeper::sim::bq76pl455a
