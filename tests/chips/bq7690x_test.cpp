#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "chips/bq7690x/conversions.hpp"
#include "config/load.hpp"
#include "support/rig.hpp"

// Expected bytes are literals from TI's documents, or worked out by hand from their rules.
namespace cellkeeper::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::IsSupersetOf;
using testing::Not;
using testing::ThrowsMessage;

std::vector<std::string> writes_at_start(std::size_t cells, const std::string& extra) {
    Rig rig("bq76907", cells, extra);
    rig.monitor->start();
    return rig.bus.logged("W");
}

std::vector<std::string> writes_to_bleed(const CellSet& cells) {
    return Rig("bq76907", 7).writes_to_bleed(cells);
}

TEST(Bq7690x, MasksAreTisBytes) {
    EXPECT_THAT(writes_to_bleed(CellSet::numbered({5, 7})),
                ElementsAre("W 3E 83 00 A0", "W 60 DC 05", "W 3E 83 00"));
    EXPECT_THAT(writes_to_bleed(CellSet::numbered({1})),
                ElementsAre("W 3E 83 00 02", "W 60 7A 05", "W 3E 83 00"));
    EXPECT_THAT(writes_to_bleed({}), ElementsAre("W 3E 83 00 00", "W 60 7C 05", "W 3E 83 00"));
}

TEST(Bq7690x, IdentifiesABq76905ByTisBytes) {
    Rig rig("bq76905", 5);
    EXPECT_THAT(rig.monitor->start(), HasSubstr("0x7605"));
    EXPECT_EQ(rig.bus.logged("W").front(), "W 3E 01 00");
    EXPECT_THAT(rig.bus.log, Contains("R 40: 05 76"));
}

TEST(Bq7690x, DecodesTisReadings) {
    Rig rig("bq76907", 7);
    rig.battery().set_current(0.557);
    rig.monitor->start();
    rig.bus.alter_reply = [](std::uint8_t reg, std::span<std::uint8_t> reply) {
        if (reg == 0x14) {
            std::ranges::copy(from_hex("0C 0C"), reply.begin());
        } else if (reg == 0x36) {
            std::ranges::copy(from_hex("2D 02"),
                              reply.begin() + 6);  // CC1, in the form of TI's CC2
        } else if (reg == 0x26) {
            std::ranges::copy(from_hex("B8 88 F6 FF"), reply.begin());  // unsigned, then signed
        }
    };
    const Sample sample = rig.monitor->measure();
    EXPECT_DOUBLE_EQ(sample.cell_voltages_v[0], 3.084);
    EXPECT_DOUBLE_EQ(sample.current_a, 0.557);
    EXPECT_DOUBLE_EQ(sample.pack_voltage_v, 35.0);
    EXPECT_DOUBLE_EQ(sample.die_temperature_c, -10);
}

TEST(Bq7690x, ThermistorCodes) {
    for (const auto& [code, expected_c] :
         {std::pair{15434, -20}, {11443, 0}, {6472, 25}, {3787, 45}, {2518, 60}}) {
        EXPECT_NEAR(bq7690x::ts_temperature_c({}, code), expected_c, 0.02);
    }
    EXPECT_FALSE(is_known(bq7690x::ts_temperature_c({}, 19346)));
    EXPECT_FALSE(is_known(bq7690x::ts_temperature_c({}, -12)));
}

TEST(Bq7690x, CurrentSpansTheWholeInput) {
    Rig rig("bq76907", 4);
    rig.set_voltages({3.3});
    rig.monitor->start();
    for (const double current_a : {0.012, -29.9, 30.1, -33.0, 66.0, 190.0, -190.0}) {
        rig.battery().set_current(current_a);
        rig.clock.sleep_for(1s);
        EXPECT_NEAR(rig.monitor->measure().current_a, current_a,
                    0.004 + 0.002 * std::abs(current_a));  // CC1 steps by 7.6 mA
    }
}

TEST(Bq7690x, FourCellsAreSetWithTisBytes) {
    EXPECT_THAT(writes_at_start(4, ""),
                IsSupersetOf({"W 3E 90 00", "W 3E 1B 90 04", "W 60 50 05", "W 3E 92 00"}));
}

TEST(Bq7690x, LoopSettings) {
    EXPECT_THAT(writes_at_start(7, R"(loop_slow = 3
idle_loop_slow = 1
adc_speed = 2
balance_delay = "8 ms")"),
                IsSupersetOf({"W 3E 14 90 71", "W 3E 19 90 22 00", "W 3E 20 90 08"}));
}

TEST(Bq7690x, TheChosenSlowDownGivesEveryPollANewTemperature) {
    const auto chosen = [](const std::string& interval) {
        return pack_config("bq76907", 7, "poll_interval = " + interval)
            .hardware.model()
            .timing.loop_slow;
    };
    EXPECT_EQ(chosen("0.25"), 0U);
    EXPECT_EQ(chosen("1"), 2U);
    EXPECT_EQ(chosen("2"), 3U);
}

TEST(Bq7690x, S2TheTemperatureLimitsGoIntoTheChipRoundedInwards) {
    // 11443 / 256 = 44.7 at 0 °C, and 3787 / 256 = 14.8 at 45 °C.
    EXPECT_THAT(writes_at_start(7, ""),
                IsSupersetOf({"W 3E 21 90 2C", "W 3E 22 90 0F", "W 3E 23 90 46"}));
}

TEST(Bq7690x, UndervoltageIsEnabledWithTisBytes) {
    EXPECT_THAT(writes_at_start(7, "[pack.test.protection]\ncell_undervoltage = 2.8"),
                IsSupersetOf({"W 3E 24 90 E1", "W 60 6A 05", "W 3E 2E 90 F0 0A"}));
}

TEST(Bq7690x, ProtectionLimitsRoundTowardsTheEarlierTrip) {
    EXPECT_THAT(writes_at_start(7, R"([pack.test.protection]
cell_overvoltage = 3.65
cell_overvoltage_delay = 1
charge_overcurrent = 51
discharge_overcurrent = 101
discharge_overcurrent_delay = "500 ms"
short_circuit_current = 199
short_circuit_delay = 0.00007
charge_max_temperature = 45
charge_min_temperature = 0)"),
                IsSupersetOf({
                    "W 3E 32 90 42 0E",  // 3650 mV
                    "W 3E 34 90 2A",     // 42 scans of 23.4 ms
                    "W 3E 36 90 19",     // 50 mV
                    "W 3E 38 90 32",     // 100 mV
                    "W 3E 39 90 C1",     // 498.7 ms
                    "W 3E 3C 90 08",     // 175 mV
                    "W 3E 3D 90 03",     // 61 us
                    "W 3E 40 90 47",     // 3787 / 54 = 70.1
                    "W 3E 43 90 94",     // 11443 / 77 = 148.6
                    "W 3E 24 90 B5",
                    "W 3E 25 90 14",
                }));
}

TEST(Bq7690x, LimitsBeyondTheChipAreRefusedNotWrapped) {
    for (const std::string setting : {"charge_overcurrent = 600", "discharge_overcurrent = 3",
                                      "short_circuit_current = 9", "cell_overvoltage_delay = 7"}) {
        EXPECT_THAT([&] { pack_config("bq76907", 7, "[pack.test.protection]\n" + setting); },
                    ThrowsMessage<ConfigError>(HasSubstr("this chip, as configured, takes")))
            << setting;
    }
}

TEST(Bq7690x, TakesOnlyTisInputLayouts) {
    EXPECT_THAT([] { pack_config("bq76907", 4, "inputs = [1, 2, 3, 7]"); },
                ThrowsMessage<ConfigError>(HasSubstr("[1, 3, 5, 7]")));
}

TEST(Bq7690x, TurnsCrcOnAgainAfterAReset) {
    Rig rig("bq76907", 4, "crc = true");
    ASSERT_TRUE(rig.run_until_bleeding());
    rig.chip().reset();
    ASSERT_TRUE(rig.run_until_bleeding());
    EXPECT_THAT(rig.status().chip_report, HasSubstr("CRC on; wrote"));
    EXPECT_THAT(rig.bus.log, Contains("W 3E 17 90 01 34"));
}

TEST(Bq7690x, TakesBackAMaskThatMeetsAReset) {
    // Just after the reset the chip takes no mask at all; later it takes one.
    for (const Duration since_reset : {0ms, 5ms, 50ms}) {
        Rig rig("bq76907", 4);
        ASSERT_TRUE(rig.run_until_bleeding());
        rig.chip().reset();
        rig.clock.sleep_for(since_reset);
        EXPECT_THROW(rig.monitor->bleed(CellSet::numbered({2})), DeviceError);
        rig.clock.sleep_for(1s);
        EXPECT_EQ(rig.chip().insides().mask, CellSet());
        EXPECT_EQ(rig.bleeding(), CellSet());
        rig.excuse_violations();
    }
}

TEST(Bq7690x, FollowsOrTurnsOffACrcThatItFinds) {
    Rig rig("bq76907", 4, "crc = true");
    rig.config.hardware.setup.crc.reset();
    rig.restart();
    EXPECT_THAT(rig.monitor->start(), HasSubstr("CRC on"));
    rig.config.hardware.setup.crc = false;
    rig.restart();
    EXPECT_THAT(rig.monitor->start(), HasSubstr("CRC off; wrote I2C Config"));
}

TEST(Bq7690x, FetEnableIsTisCrcFrame) {
    Rig rig("bq76907", 4, "[pack.test.protection]\nenable_fets = true");
    rig.monitor->start();
    rig.write_as_stranger({"3E 22 00"});
    rig.config.hardware.setup.crc = true;
    rig.config.hardware.setup.protection.reset();
    rig.restart();
    rig.monitor->start();  // the exit turns FET_EN on again, and the driver puts it back
    EXPECT_THAT(rig.bus.logged("W 3E 22"), Contains("W 3E 22 63 00 00").Times(1));
    EXPECT_FALSE(rig.chip().discharge_fet_on());
}

TEST(Bq7690x, S6FetsThatSomeoneEnabledAreOnAfterConfiguring) {
    Rig rig("bq76907", 7);
    rig.write_as_stranger({"3E 22 00"});
    unsigned failures = 0;
    rig.bus.before = [&](const std::string&) {  // the first start breaks off right after the exit
        if (!rig.bus.logged("W 3E 92 00").empty() && ++failures <= 4) {
            throw DeviceError(DeviceFault::no_answer, "no answer");
        }
        return true;
    };
    rig.run_for(3s);
    EXPECT_EQ(rig.chip().reconfigurations(), 1U);
    EXPECT_TRUE(rig.chip().discharge_fet_on());
}

TEST(Bq7690x, RefusesTheOtherPartUnlessOverridden) {
    Rig rig("bq76905", 5);
    rig.config = pack_config("bq76907", 5);
    rig.restart();
    EXPECT_THAT([&] { rig.monitor->start(); }, ThrowsMessage<DeviceError>(HasSubstr("bq76905")));
    EXPECT_THAT(rig.bus.logged("W"), ElementsAre("W 3E 01 00"));

    rig.config = pack_config("bq76907", 5, "device_number = 0x7605");
    rig.restart();
    EXPECT_NO_THROW(rig.monitor->start());
}

TEST(Bq7690x, S8ASettingThatDoesNotStickIsAnErrorAndTheModeIsLeft) {
    Rig rig("bq76907", 4);
    rig.bus.before = [](const std::string& transfer) { return transfer != "W 60 50 05"; };
    rig.run_for(1h);
    EXPECT_EQ(rig.status().state, PackState::offline);
    EXPECT_THAT(rig.status().problem, HasSubstr("Vcell Mode"));
    EXPECT_EQ(rig.bus.logged("W 3E 90 00").size(), rig.bus.logged("W 3E 92 00").size());
    EXPECT_LT(rig.chip().reconfigurations(), 20U) << "each try may open the FETs";
}

TEST(Bq7690x, LeavesAConfigUpdateThatACrashLeftOpen) {
    Rig rig("bq76907", 4);
    rig.monitor->start();
    rig.write_as_stranger({"3E 90 00"});
    rig.restart();
    EXPECT_TRUE(rig.run_until_bleeding());
}

TEST(Bq7690x, KeepsAnIdlePackMeasuring) {
    Rig rig("bq76907", 4);
    rig.set_voltages({3.3});
    rig.clock.sleep_for(1min);
    rig.run_for(1min);
    for (const double voltage_v : {3.31, 3.32, 3.33}) {
        rig.set_voltages({voltage_v});
        rig.poll();
        EXPECT_NEAR(rig.status().sample.cell_voltages_v[0], voltage_v, 0.002);
    }
}

TEST(Bq7690x, WakesAChipFromDeepSleep) {
    Rig rig("bq76907", 4);
    rig.run_for(1s);
    rig.write_as_stranger({"3E 0F 00", "3E 0F 00"});
    rig.poll();
    EXPECT_EQ(rig.status().state, PackState::offline);
    EXPECT_TRUE(rig.run_until_bleeding());
}

TEST(Bq7690x, MeasuresASealedChipWithoutUnsealingIt) {
    Rig rig("bq76907", 4);
    rig.monitor->start();
    rig.write_as_stranger({"3E 30 00"});
    rig.restart();
    rig.run_for(2s);
    EXPECT_EQ(rig.status().state, PackState::online);
    EXPECT_THAT(rig.status().chip_report, HasSubstr("sealed"));
    EXPECT_THAT(rig.bus.log, Not(Contains("W 3E 14 04")));
}

TEST(Bq7690x, ConfigureFalseMeasuresButDoesNotBalanceAFreshChip) {
    Rig rig("bq76907", 7, "configure = false");
    EXPECT_FALSE(rig.run_until_bleeding());
    EXPECT_EQ(rig.status().state, PackState::online);
    EXPECT_EQ(rig.status().inhibitors, Inhibitors{Reason::chip_unconfigured});
    EXPECT_THAT(rig.bus.logged("W 3E 90 00"), IsEmpty());
}

TEST(Bq7690x, ConfigureFalseRefusesAChipThatNumbersItsCellsOtherwise) {
    Rig rig("bq76907", 4, "configure = false");
    rig.run_for(2s);
    EXPECT_THAT(rig.status().problem, HasSubstr("set up for 7 cells, not 4"));
}

TEST(Bq7690x, DoesNotChangeARegulatorThatIsInUse) {
    Rig rig("bq76907", 4);
    rig.write_as_stranger({"69 0F"});
    rig.run_for(2s);
    EXPECT_THAT(rig.status().problem, HasSubstr("REGOUT"));
    EXPECT_EQ(rig.chip().reconfigurations(), 0U);
}

TEST(Bq7690x, ASpoiledSubcommandReplyIsReadAgain) {
    Rig rig("bq76907", 7);
    rig.monitor->start();
    bool spoiled = false;
    rig.bus.alter_reply = [&](std::uint8_t reg, std::span<std::uint8_t> reply) {
        if (reg == 0x40 && !std::exchange(spoiled, true)) {
            reply[0] ^= 0x10;
        }
    };
    EXPECT_EQ(rig.monitor->measure().bleeding, CellSet());
    EXPECT_EQ(rig.monitor->error_counts().crc, 1U);
}

TEST(Bq7690x, EveryCellCountMeasuresAndBleedsTheRightCells) {
    for (const auto& [part, max_cells] : {std::pair{"bq76905", 5U}, {"bq76907", 7U}}) {
        for (std::size_t cells = 2; cells <= max_cells; ++cells) {
            Rig rig(part, cells);
            rig.set_voltages({3.41});
            rig.battery().set_rest_voltage(cells - 1, 3.47);
            ASSERT_TRUE(rig.run_until_bleeding()) << part << ' ' << cells;
            EXPECT_EQ(rig.bleeding(), CellSet::numbered({cells}));
        }
    }
}

}  // namespace
}  // namespace cellkeeper::test
