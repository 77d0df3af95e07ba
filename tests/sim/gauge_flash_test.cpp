#include "sim/gauge_bench.hpp"

namespace cellkeeper::sim::gauge {
namespace {

TEST(GaugeSecurity, KeyWordsMustComeWithinFourSeconds) {
    Pack pack;
    pack.send("00 14 04");
    pack.wait(4001ms);
    pack.send("00 72 36");
    EXPECT_EQ(pack.ask("54 00")[1], 3);
    pack.send("00 14 04; 00 14 04");
    pack.wait(4s);
    pack.send("00 72 36");
    EXPECT_EQ(pack.ask("54 00")[1], 2);
    EXPECT_THAT(pack.take_violations(), IsEmpty());
}

TEST(GaugeSecurity, NoSubcommandMayComeBetweenKeyWords) {
    const Pack pack;
    pack.send("00 14 04; 44 02 54 00; 00 72 36");
    EXPECT_EQ(pack.chip->security(), Security::sealed);
}

TEST(GaugeSecurity, OnlyThePacksOwnKeyUnseals) {
    for (const Model model : {Model::bq40z50_r2, Model::bq28z610}) {
        Pack pack({.model = model,
                   .cells_v = {3.7, 3.7},
                   .options = {.unseal_key = Key{0x4321, 0x5678}}});
        const bool i2c = model == Model::bq28z610;
        pack.send(i2c ? "3E 14 04; 3E 72 36" : "00 14 04; 00 72 36");
        pack.wait(1s);
        EXPECT_EQ(pack.chip->security(), Security::sealed);
        EXPECT_THAT(pack.take_violations(), one_about("wrong key"));
        pack.send(i2c ? "3E 21 43; 3E 78 56" : "00 21 43; 00 78 56");
        pack.wait(1s);
        EXPECT_EQ(pack.chip->security(), Security::unsealed);
        EXPECT_THAT(pack.take_violations(), IsEmpty());
    }
}

TEST(GaugeSecurity, FullAccessWorksOnlyUnsealedAndIsRecorded) {
    Pack pack;
    pack.send("00 FF FF; 00 FF FF");
    EXPECT_EQ(pack.ask("54 00")[1], 3);
    pack.send("00 14 04; 00 72 36; 00 FF FF; 00 FF FF");
    EXPECT_EQ(pack.ask("54 00")[1], 1);
    EXPECT_THAT(pack.take_violations(), one_about("full-access"));
}

TEST(GaugeSecurity, OnceSealedIsSealedAtEveryReset) {
    const Pack pack({.options = {.security = Security::full_access}});
    pack.chip->reset();
    EXPECT_EQ(pack.chip->security(), Security::full_access);
    pack.send("44 02 30 00");
    EXPECT_THAT(pack.take_violations(), one_about("never been sealed"));
    pack.send("00 14 04; 00 72 36");
    EXPECT_FALSE(pack.chip->insides().sealed);
    pack.chip->reset();
    EXPECT_TRUE(pack.chip->insides().sealed);
    pack.send("00 14 04; 00 72 36");
    pack.chip->suffer(Upset::seal);
    EXPECT_TRUE(pack.chip->insides().sealed);
}

TEST(GaugeSecurity, ForbiddenSubcommandsAreRecordedOnEitherPath) {
    const Pack pack;
    for (const std::string word : {"10 00", "11 00", "12 00", "41 00", "1D 00", "1E 00", "27 00",
                                   "28 00", "2A 00", "00 0F"}) {
        for (const std::string path : {"00 ", "44 02 "}) {
            pack.send(path + word);
            EXPECT_THAT(pack.take_violations(), one_about("forbidden")) << path << word;
        }
    }
}

TEST(GaugeFlash, EachFirmwareHasItsMap) {
    const Pack r1({.model = Model::bq40z50_r1});
    EXPECT_EQ(r1.chip->peek(0x4971, 11), hex("03 6F 01 02 02 03 50 46 00 00 50"));
    EXPECT_EQ(r1.chip->peek(0x495D, 1), hex("13"));
    EXPECT_EQ(r1.chip->peek(0x47D3, 2), hex("AC 0D"));
    EXPECT_EQ(r1.chip->peek(0x4312, 1), hex("0E"));

    const Pack r2({.cells_v = {3.7, 3.7, 3.7}});
    EXPECT_EQ(r2.chip->peek(0x4908, 15), hex("01 6F 01 02 02 03 50 46 00 00 50 5F 3C 64 00"));
    EXPECT_EQ(r2.chip->peek(0x4A7D, 2), hex("12 00"));
    EXPECT_EQ(r2.chip->peek(0x4894, 2), hex("AC 0D"));
    EXPECT_EQ(r2.chip->peek(0x4306, 8), hex("A0 0F A0 0F A0 0F 00 00"));
    EXPECT_EQ(r2.chip->peek(0x4312, 1), hex("0E"));

    const Pack bq4050({.model = Model::bq4050});
    EXPECT_EQ(bq4050.chip->peek(0x460F, 7), hex("01 3C 0F 64 00 28 14"));
    EXPECT_EQ(bq4050.chip->peek(0x457B, 1), hex("13"));

    const Pack bq28z610({.model = Model::bq28z610, .cells_v = {3.7, 3.7}});
    EXPECT_EQ(bq28z610.chip->peek(0x420E, 1), hex("0E"));
    EXPECT_EQ(bq28z610.chip->peek(0x469B, 1), hex("11"));
    EXPECT_THROW(bq28z610.poke(0x6000, "00"), std::out_of_range);
}

TEST(GaugeFlash, RepeatedReadsAdvance) {
    Pack pack(open_build());
    EXPECT_EQ(pack.ask("00 49"), pack.chip->peek(0x4900, 32));
    const Bytes next = pack.read(0x44, 36);
    EXPECT_EQ(Bytes(next.begin(), next.begin() + 3), hex("22 20 49"));
    EXPECT_EQ(Bytes(next.begin() + 3, next.end() - 1), pack.chip->peek(0x4920, 32));
    EXPECT_EQ(pack.ask("FF 5F"), Bytes(32, 0xFF));
}

TEST(GaugeFlash, SealedAccessGivesZerosAndWritesNothing) {
    Pack pack;
    const Bytes before = pack.chip->settings();
    EXPECT_EQ(pack.ask("08 49"), Bytes(32, 0));
    EXPECT_THAT(pack.take_violations(), one_about("while sealed"));
    pack.send("44 03 08 49 07");
    EXPECT_EQ(pack.error_code(), 4);
    EXPECT_THAT(pack.take_violations(), one_about("while sealed"));
    EXPECT_EQ(pack.chip->settings(), before);
}

TEST(GaugeFlash, WriteTakesTimeAndOutlastsAReset) {
    Pack pack(open_build());
    const Bytes before = pack.chip->settings();
    pack.chip->set_flash_writes(7);
    pack.send("44 04 15 49 34 12");
    pack.wait(150ms);
    EXPECT_THAT(pack.read(0x09, 2), IsEmpty());
    EXPECT_FALSE(pack.accepts("44 02 15 49"));
    pack.wait(50ms);
    EXPECT_EQ(pack.error_code(), 1);
    pack.chip->reset();
    EXPECT_EQ(pack.ask_words("15 49", 0, 1)[0], 0x1234);
    EXPECT_NE(pack.chip->settings(), before);
    EXPECT_EQ(pack.chip->flash_writes(), 8);
    EXPECT_THAT(pack.take_violations(), IsEmpty());
}

TEST(GaugeFlash, WriteIsRefusedBelowValidUpdateVoltage) {
    const Pack pack({.cells_v = {3.499}, .options = {.security = Security::unsealed}});
    pack.send("44 03 08 49 07");
    EXPECT_EQ(pack.chip->peek(0x4908, 1), hex("01"));
    EXPECT_THAT(pack.take_violations(), one_about("Valid Update Voltage"));
    pack.poke(0x4894, "AB 0D");
    pack.send("44 03 08 49 07");
    EXPECT_EQ(pack.chip->peek(0x4908, 1), hex("07"));
}

TEST(GaugeFlash, CarelessWritesAreRecorded) {
    const auto violations_of = [](Model model, const std::string& write) {
        const Pack pack(open_build(model));
        pack.send(write);
        return pack.take_violations();
    };
    EXPECT_THAT(violations_of(Model::bq40z50_r2, "44 03 08 49 01"), one_about("already there"));
    EXPECT_THAT(violations_of(Model::bq40z50_r2, "44 04 16 49 01 00"),
                one_about("outside the bal"));
    EXPECT_THAT(violations_of(Model::bq40z50_r2, "44 03 12 43 06"), one_about("outside the bal"));
    EXPECT_THAT(violations_of(Model::bq40z50_r2, "44 04 FF 5F 00 00"),
                one_about("outside the flash"));
    EXPECT_THAT(violations_of(Model::bq40z50_r1, "44 03 71 49 05"), one_about("CBM"));
    EXPECT_THAT(violations_of(Model::bq40z50_r1, "44 03 71 49 07"), IsEmpty());
    EXPECT_THAT(violations_of(Model::bq40z50_r1, "44 03 7C 49 00"), one_about("outside the bal"));
}

TEST(GaugeFlash, TheWrongMapDoesHarm) {
    for (const Model model : {Model::bq40z50_r1, Model::bq40z50_later}) {
        Pack pack(open_build(model));
        pack.send("44 05 08 49 07 6F 01");
        pack.wait(3s);
        EXPECT_THAT(pack.take_violations(), one_about("outside the balancing"));
        pack.show(0, 4.5);
        pack.wait(5s);
        EXPECT_TRUE(pack.chip->charge_fet_on()) << "overvoltage no longer trips";
    }
}

}  // namespace
}  // namespace cellkeeper::sim::gauge
