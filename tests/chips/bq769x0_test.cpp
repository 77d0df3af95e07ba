#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "chips/bq769x0/conversions.hpp"
#include "config/load.hpp"
#include "support/rig.hpp"

// Expected bytes are literals from TI's documents and from captures of real chips, or worked out by
// hand from TI's rules.
namespace cellkeeper::test::bq769x0_family {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsSupersetOf;

constexpr auto guarded = R"([pack.test.protection]
cell_overvoltage = 3.65
cell_undervoltage = 2.8
discharge_overcurrent = 100
short_circuit_current = 200
short_circuit_delay = 0.0001
enable_fets = true
)";

/// Makes the chip's trim read 380 uV and `offset`, with junk in the undefined bits.
void set_trim(Rig& rig, std::uint8_t offset) {
    rig.bus.alter_reply = [offset](std::uint8_t reg, std::span<std::uint8_t> reply) {
        if (reg == 0x50) {
            reply[0] = 0xF7;
            reply[1] = offset;
        } else if (reg == 0x59) {
            reply[0] = 0xF5;
        } else if (reg == 0x0C) {
            std::ranges::copy(from_hex("18 00 DF 10"), reply.begin());
        } else if (reg == 0x32) {
            std::ranges::copy(from_hex("C3 50"), reply.begin());
        }
    };
}

TEST(Bq769x0, StartsWithThePublishedCrcFrames) {
    Rig rig("bq76920", 5, "crc = true");
    rig.run_for(6s);
    EXPECT_EQ(rig.bus.logged("W").front(), "W 0B 19 7A");
    EXPECT_THAT(rig.bus.log,
                IsSupersetOf({"R 0B: 19 0D", "W 05 40 24", "R 05: 40 85", "W 04 18 BE"}));
    EXPECT_THAT(rig.writes_to_bleed(CellSet::numbered({1, 4})), ElementsAre("W 01 09 88"));
}

TEST(Bq769x0, BelievesNoAdcThatStoppedEarlyInTheWarmUp) {
    Rig rig("bq76920", 5, "poll_interval = 0.25");
    rig.run_for(2400ms);  // until it has a temperature
    rig.chip().freeze_measurements(true);
    rig.run_for(1min);
    EXPECT_FALSE(rig.status().measured_at);
    rig.chip().freeze_measurements(false);
    EXPECT_TRUE(rig.run_until_bleeding());
}

void expect_stop_after(const std::string& stray_write, const std::string& chip, std::size_t cells) {
    for (const bool by_another_process : {false, true}) {
        Rig rig(chip, cells);
        ASSERT_TRUE(rig.run_until_bleeding());
        rig.write_as_stranger({stray_write});
        if (by_another_process) {
            rig.restart();
        }
        EXPECT_EQ(rig.monitor->stop(), Stopped::all_off);
        EXPECT_EQ(rig.bleeding(), CellSet());
    }
}

TEST(Bq769x0, IsStoppedWhateverAStrayWriteHasLeftInItsSettings) {
    for (const char* stray_write : {"0B A9", "09 00 00 00"}) {
        expect_stop_after(stray_write, "bq76920", 4);
        expect_stop_after(stray_write, "bq76930", 9);
        expect_stop_after(stray_write, "bq76940", 15);
    }
}

TEST(Bq769x0, AChipThatWasMetBeforeIsStoppedThoughItsCellsDoNotAddUp) {
    Rig rig("bq76920", 5);
    ASSERT_TRUE(rig.run_until_bleeding());
    rig.write_as_stranger({"0B A9"});
    rig.bus.alter_reply = [](std::uint8_t reg, std::span<std::uint8_t> reply) {
        if (reg == 0x2A) {
            reply[0] /= 2;
        }
    };
    EXPECT_EQ(rig.monitor->stop(), Stopped::all_off);
    EXPECT_EQ(rig.bleeding(), CellSet());
}

TEST(Bq769x0, ClearsAStrayMaskWhileItWarmsUp) {
    Rig rig("bq76920", 5);
    ASSERT_TRUE(rig.run_until_bleeding());  // until then, the boot's XREADY wipes any mask
    rig.restart();
    rig.poll();
    rig.write_as_stranger({"01 02"});
    rig.clock.sleep_for(300ms);
    ASSERT_EQ(rig.bleeding(), CellSet::numbered({2}));
    rig.poll();
    ASSERT_EQ(rig.status().state, PackState::starting);
    EXPECT_EQ(rig.bleeding(), CellSet());
}

TEST(Bq769x0, TakesNoNewTrimForANewReading) {
    Rig rig("bq76920", 5);
    rig.run_for(2400ms);
    rig.chip().freeze_measurements(true);
    rig.restart();
    for (std::uint8_t offset = 0; offset < 4; ++offset) {
        rig.bus.alter_reply = [offset](std::uint8_t reg, std::span<std::uint8_t> reply) {
            if (reg == 0x50) {
                reply[1] = offset;
            }
        };
        rig.run_for(20s);
    }
    EXPECT_FALSE(rig.status().measured_at);
}

TEST(Bq769x0, TheOtherAddressChangesTheCrc) {
    Rig rig("bq76930", 10, "crc = true\naddress = 0x18");
    EXPECT_TRUE(rig.run_until_bleeding());
    EXPECT_THAT(rig.bus.log, Contains("W 0B 19 39"));
}

TEST(Bq769x0, ClearsThreeGroupsInOneFrame) {
    Rig rig("bq76940", 15, "crc = true");
    rig.monitor->stop();
    EXPECT_THAT(rig.bus.logged("W"), ElementsAre("W 01 00 B7 00 00 00 00"));
}

TEST(Bq769x0, DecodesTisExamples) {
    Rig rig("bq76920", 5);
    set_trim(rig, 30);
    rig.monitor->start();
    const Sample sample = rig.monitor->measure();
    EXPECT_NEAR(sample.cell_voltages_v[0], 2.365, 0.0005);
    EXPECT_NEAR(sample.cell_voltages_v[1], 3.052, 0.0005);
    EXPECT_NEAR(sample.current_a, -131.12384, 1e-6);
    EXPECT_NEAR(bq769x0::ts_temperature_c({}, 4319), 25, 0.02);
    EXPECT_NEAR(bq769x0::die_temperature_c(3141), 25, 0.05);
}

TEST(Bq769x0, TheOffsetIsSigned) {
    Rig rig("bq76920", 5);
    set_trim(rig, 0xE2);
    rig.monitor->start();
    EXPECT_NEAR(rig.monitor->measure().cell_voltages_v[0], 2.305, 0.0005);
}

TEST(Bq769x0, MaskBitsStayWithTheirInputs) {
    EXPECT_THAT(pack_config("bq76940", 13).hardware.setup.inputs,
                ElementsAre(1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 13, 15));
    EXPECT_THAT(Rig("bq76940", 13).writes_to_bleed(CellSet::numbered({9, 13})),
                ElementsAre("W 01 00 10 10"));
}

TEST(Bq769x0, S3TheOldCellsStopBeforeTheNewOnesStart) {
    Rig rig("bq76940", 15);
    rig.writes_to_bleed(CellSet::numbered({6}));
    rig.bus.log.clear();
    rig.monitor->bleed(CellSet::numbered({5}));
    EXPECT_THAT(rig.bus.logged("W"), ElementsAre("W 01 00 00 00", "W 01 10 00 00"));
}

TEST(Bq769x0, ProtectionLimits) {
    Rig rig("bq76920", 5, std::string("crc = true\n") + guarded);
    rig.monitor->start();
    EXPECT_THAT(rig.bus.log, Contains("W 06 8F 78"));

    Rig plain("bq76920", 5,
              std::string(guarded) + "cell_overvoltage_delay = 2\ncell_undervoltage_delay = 9");
    set_trim(plain, 30);
    plain.monitor->start();
    // (3620 / 0.38 - 0x2008) / 16 = 82.9, and (2770 / 0.38 - 0x1000) / 16 = 199.6
    EXPECT_THAT(plain.bus.log, IsSupersetOf({"W 07 0F", "W 08 90", "W 09 52", "W 0A C8"}));
}

TEST(Bq769x0, RefusesWhatThePartCannotDo) {
    for (const std::string setting :
         {"inputs = [1, 2, 3, 4]", "loop_slow = 1", "policy = {min_gap = 1}",
          "circuit = {input_resistance = 20}", "protection = {cell_overvoltage = 2.9}",
          "protection = {charge_max_temperature = 45}",
          "protection = {discharge_overcurrent = 40}"}) {
        EXPECT_THROW(pack_config("bq76920", 4, setting), ConfigError) << setting;
    }
    EXPECT_THROW(pack_config("bq76940", 15, "circuit = {input_resistance = 100}"), ConfigError);
}

TEST(Bq769x0, AnUndervoltageTripWaitsForTheCellToRecover) {
    Rig rig("bq76920", 4, guarded);
    rig.set_voltages({3.0});
    ASSERT_TRUE(rig.run_until([&] { return rig.chip().discharge_fet_on(); }));
    rig.set_voltages({2.75, 2.9});
    ASSERT_TRUE(rig.run_until([&] { return !rig.chip().discharge_fet_on(); }));
    rig.set_voltages({2.85, 2.95});
    rig.run_for(1min, [&] { EXPECT_FALSE(rig.chip().discharge_fet_on()); });
    EXPECT_EQ(rig.status().sample.alarms, Alarms{Alarm::cell_undervoltage});
    EXPECT_TRUE(rig.chip().charge_fet_on());
    rig.set_voltages({2.95});
    EXPECT_TRUE(rig.run_until([&] { return rig.chip().discharge_fet_on(); }, 3s));
}

TEST(Bq769x0, ALastingOverloadIsRetriedEverMoreSeldom) {
    Rig rig("bq76920", 4, guarded);
    rig.run_for(10s);
    rig.bus.log.clear();
    rig.battery().set_current(-120);
    rig.run_for(10min);
    EXPECT_EQ(rig.bus.logged("W 00 01").size(), 5U) << "after 10, 20, 40, 80 and 160 s";
    rig.battery().set_current(0);
    EXPECT_TRUE(rig.run_until([&] { return rig.chip().discharge_fet_on(); }, 2min));
}

TEST(Bq769x0, S5NothingButAStopEndsBleedingAfterACrash) {
    Rig rig("bq76940", 15);
    ASSERT_TRUE(rig.run_until_bleeding());
    rig.restart();
    rig.clock.sleep_for(10min);
    EXPECT_NE(rig.bleeding(), CellSet());
    rig.monitor->stop();
    EXPECT_EQ(rig.bleeding(), CellSet());
}

TEST(Bq769x0, S1BleedersAreOffAsSoonAsABrokenBusIsBack) {
    Rig rig("bq76940", 15);
    ASSERT_TRUE(rig.run_until_bleeding());
    rig.bus.unplugged = true;
    rig.run_for(1min);
    EXPECT_THAT(rig.status().problem, HasSubstr("could not be turned off"));
    rig.bus.unplugged = false;
    EXPECT_TRUE(rig.run_until([&] { return rig.bleeding().empty(); }, 3s));
}

TEST(Bq769x0, EachGroupHasAThermistorAndTheDieIsNeverTakenForOne) {
    Rig rig("bq76940", 15, R"(thermistors = ["ts1", "ts3"])");
    rig.faults().thermistors_ohm["ts3"] = 8000;
    rig.faults().die_temperature_c = 55;
    rig.run_for(6s);
    rig.run_for(1min, [&] {
        EXPECT_THAT(rig.status().sample.temperatures_c,
                    ElementsAre(testing::DoubleNear(25, 0.2), testing::DoubleNear(30.9, 0.2)));
        EXPECT_NEAR(rig.status().sample.die_temperature_c, 55, 0.2);
    });
}

}  // namespace
}  // namespace cellkeeper::test::bq769x0_family
