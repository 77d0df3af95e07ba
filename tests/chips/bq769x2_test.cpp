#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "config/load.hpp"
#include "support/rig.hpp"

// Expected bytes are literals from TI's documents, or worked out by hand from their rules.
namespace cellkeeper::test::bq769x2_family {
namespace {

using testing::Contains;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsSupersetOf;
using testing::StartsWith;
using testing::ThrowsMessage;

constexpr auto chip_strategy = "[pack.test.policy]\nstrategy = 'chip'\n";

std::vector<std::string> writes_at_start(const std::string& extra,
                                         const std::string& chip = "bq76952",
                                         std::size_t cells = 16) {
    Rig rig(chip, cells, extra);
    rig.poll();
    return rig.bus.logged("W");
}

TEST(Bq769x2, MasksAreThePublishedBytes) {
    EXPECT_THAT(Rig("bq76952", 16).writes_to_bleed(CellSet::numbered({1, 3})),
                ElementsAre("W 3E 83 00 05 00", "W 60 77 06", "W 3E 83 00"));
    EXPECT_THAT(Rig("bq76952", 16, "crc = true").writes_to_bleed(CellSet::numbered({1, 3})),
                IsSupersetOf({"W 3E 83 0D 00 00 05 1B 00 00", "W 60 77 15 06 12"}));
}

TEST(Bq769x2, ALostStopIsNotConfirmedByAMaskThatHasYetToShow) {
    for (const bool by_another_process : {false, true}) {
        Rig rig("bq76952", 16);
        rig.faults().mask_reads_back_late = true;
        rig.monitor->start();
        rig.clock.sleep_for(2s);
        ASSERT_EQ(rig.monitor->bleed(CellSet::numbered({2})), CellSet());
        if (by_another_process) {
            rig.restart();
        }
        bool is_lost = false;
        rig.bus.before = [&](const std::string& transfer) {
            return !transfer.starts_with("W 60") || std::exchange(is_lost, true);
        };
        EXPECT_EQ(rig.monitor->stop(), Stopped::all_off);
        rig.clock.sleep_for(2s);
        EXPECT_EQ(rig.bleeding(), CellSet());
    }
}

TEST(Bq769x2, StartsWithThePublishedCrcFrames) {
    EXPECT_THAT(writes_at_start("crc = true\n[pack.test.protection]\ncell_undervoltage = 2.53"),
                IsSupersetOf({"W 3E 01 8A 00 00", "W 3E 83 0D 00 00 00 00 00 00",
                              "W 60 7C 24 06 12", "W 3E 90 74 00 00", "W 3E 61 AD 92 F7 8C AD",
                              "W 60 80 DE 05 1B", "W 3E 92 7A 00 00"}));
}

TEST(Bq769x2, DecodesTisCellReading) {
    Rig rig("bq76952", 16);
    rig.bus.alter_reply = [](std::uint8_t reg, std::span<std::uint8_t> reply) {
        if (reg == 0x14) {
            std::ranges::copy(from_hex("68 0B"), reply.begin());
        }
    };
    rig.monitor->start();
    EXPECT_DOUBLE_EQ(rig.monitor->measure().cell_voltages_v[0], 2.920);
}

TEST(Bq769x2, MasksAndVcellModeCountInputs) {
    const std::string layout = "inputs = [1, 2, 8, 9, 16]";
    EXPECT_THAT(writes_at_start(layout, "bq76952", 5), Contains("W 3E 04 93 83 81"));
    EXPECT_THAT(Rig("bq76952", 5, layout).writes_to_bleed(CellSet::numbered({3, 5})),
                Contains("W 3E 83 00 80 80"));
    EXPECT_THAT(writes_at_start("", "bq769142", 14), Contains("W 3E 04 93 FF AF"));
    EXPECT_THAT(Rig("bq769142", 14).writes_to_bleed(CellSet::numbered({13})),
                Contains("W 3E 83 00 00 20"));
}

TEST(Bq769x2, RefusesWhatThePartCannotDo) {
    for (const auto& [chip, setting] : {std::pair{"bq76952", "inputs = [1, 2, 3]"},
                                        {"bq76952", "inputs = [1, 3, 16]"},
                                        {"bq76952", "inputs = [1, 2, 40]"},
                                        {"bq76942", "inputs = [1, 2, 16]"},
                                        {"bq76952", "adc_speed = 2"},
                                        {"bq76952", "current_unit = '5 mA'"},
                                        {"bq76952", "circuit = {input_resistance = 2}"},
                                        {"bq76907", "policy = {strategy = 'chip'}"}}) {
        EXPECT_THROW(pack_config(chip, 3, setting), ConfigError) << setting;
    }
}

TEST(Bq769x2, SetsTheGainAndAUnitForTheShunt) {
    EXPECT_THAT(writes_at_start(""), IsSupersetOf({"W 3E A8 91 55 30 F2 40", "W 3E 03 93 06"}));
}

TEST(Bq769x2, HundredsOfAmperesDoNotClip) {
    PackConfig config = pack_config("bq76952", 16);
    config.hardware.setup.shunt_ohm = 0.00025;
    config.hardware.capacity_ah = 1000;
    Rig rig(config);
    rig.set_voltages({3.3});
    for (const double current_a : {2.5, 450.0, -700.0}) {
        rig.battery().set_current(current_a);
        rig.run_for(2s);
        EXPECT_NEAR(rig.status().sample.current_a, current_a, 0.11);
    }
}

TEST(Bq769x2, S2TheHottestOfSeveralThermistorsStopsBleeding) {
    Rig rig("bq76952", 16, R"(thermistors = ["ts3", {pin = "hdq", beta = 3950}])");
    rig.battery().set_temperature(35);
    ASSERT_TRUE(rig.run_until_bleeding());
    EXPECT_THAT(rig.status().sample.temperatures_c,
                ElementsAre(DoubleNear(35, 0.2), DoubleNear(35, 0.2)));
    EXPECT_THAT(rig.bus.log, IsSupersetOf({"W 3E FD 92 00", "W 3E FF 92 07", "W 3E 00 93 07"}));

    rig.faults().thermistors_ohm["hdq"] = 4000;
    rig.run_for(2s);
    EXPECT_EQ(rig.status().inhibitors, Inhibitors{Reason::too_hot});
}

TEST(Bq769x2, S2TheTemperatureLimitsGoIntoTheChip) {
    EXPECT_THAT(
        writes_at_start("[pack.test.policy]\nmin_temperature = -5.5\nmax_die_temperature = 65"),
        IsSupersetOf({"W 3E 36 93 FB", "W 3E 37 93 2D", "W 3E 38 93 41"}));
}

TEST(Bq769x2, BalancesWithoutAThermistor) {
    EXPECT_TRUE(Rig("bq76942", 8, "thermistors = []").run_until_bleeding());
}

TEST(Bq769x2, ProtectionLimitsRoundTowardsTheEarlierTrip) {
    EXPECT_THAT(writes_at_start(R"([pack.test.protection]
cell_overvoltage = 3.65
cell_overvoltage_delay = 1
cell_undervoltage = 2.6
charge_overcurrent = 51
discharge_overcurrent = 101
discharge_overcurrent_delay = "330 ms"
short_circuit_current = 199
short_circuit_delay = 0.00007
charge_max_temperature = 45
charge_min_temperature = 2
enable_fets = true)"),
                IsSupersetOf({
                    "W 3E 78 92 48",     // 72 x 50.6 = 3643 mV
                    "W 3E 79 92 2D 01",  // (301 + 2) x 3.3 ms
                    "W 3E 75 92 34",     // 52 x 50.6 = 2631 mV
                    "W 3E 80 92 19",
                    "W 3E 82 92 32",
                    "W 3E 83 92 62",
                    "W 3E 86 92 08",
                    "W 3E 87 92 05",  // (5 - 1) x 15 us
                    "W 3E 9A 92 2D",
                    "W 3E 9C 92 28",
                    "W 3E A6 92 02",
                    "W 3E A8 92 07",
                    "W 3E 61 92 BC",
                    "W 3E 62 92 11",
                    "W 3E 43 93 50 00",
                }));
}

TEST(Bq769x2, APermanentFailureIsAnAlarmAndStopsBleeding) {
    Rig rig("bq76952", 16);
    ASSERT_TRUE(rig.run_until_bleeding());
    rig.bus.alter_reply = [](std::uint8_t reg, std::span<std::uint8_t> reply) {
        if (reg == 0x0B) {
            reply[2] = 0x01;  // PF Status B: CFETF
        }
    };
    rig.run_for(3s);
    EXPECT_EQ(rig.status().sample.alarms, Alarms{Alarm::permanent_failure});
    EXPECT_EQ(rig.bleeding(), CellSet());
}

TEST(Bq769x2, S8AWriteThatIsLostIsMadeAgain) {
    Rig rig("bq76952", 16);
    bool lost = false;
    rig.bus.before = [&](const std::string& transfer) {
        return !transfer.starts_with("W 60") || rig.bus.log.back() != "W 3E 03 93 06" ||
               std::exchange(lost, true);
    };
    EXPECT_TRUE(rig.run_until_bleeding());
    EXPECT_THAT(rig.bus.log, Contains("W 3E 03 93 06").Times(2));
    EXPECT_EQ(rig.chip().reconfigurations(), 1U);
}

TEST(Bq769x2, ConfigureFalseReadsInTheChipsOwnUnits) {
    Rig rig("bq76952", 16, "configure = false");
    rig.battery().set_current(5);
    EXPECT_TRUE(rig.run_until_bleeding());
    EXPECT_NEAR(rig.status().sample.current_a, 5, 0.005);
    EXPECT_EQ(rig.chip().reconfigurations(), 0U);
}

TEST(Bq769x2, S7ASealedChipsCurrentIsUnknownUntilItsUnitIsGiven) {
    Rig rig("bq76952", 16);
    rig.battery().set_current(1);
    rig.run_for(2s);
    rig.write_as_stranger({"3E 30 00"});
    rig.restart();
    rig.run_for(2s);
    EXPECT_EQ(rig.status().state, PackState::online);
    EXPECT_FALSE(is_known(rig.status().sample.current_a));

    rig.config.hardware.setup.current_unit_a = 0.01;
    rig.restart();
    EXPECT_TRUE(rig.run_until_bleeding());
    EXPECT_NEAR(rig.status().sample.current_a, 1, 0.01);
}

TEST(Bq769x2, TheTopCellsErrorWhileBleedingDoesNotMakeItLookLowest) {
    Rig rig("bq76952", 16, "[pack.test.circuit]\ninput_resistance = 100");
    rig.set_voltages({3.46, 3.43, 3.46, 3.43, 3.46, 3.43, 3.46, 3.43, 3.46, 3.43, 3.46, 3.43});
    double lowest_top_v = 4;
    rig.run_for(2min, [&] {
        EXPECT_TRUE(rig.status().wanted.is_subset_of(CellSet::numbered({1, 3, 5, 7, 9, 11})));
        if (!rig.status().sample.cell_voltages_v.empty()) {
            lowest_top_v = std::min(lowest_top_v, rig.status().sample.cell_voltages_v.back());
        }
    });
    EXPECT_LT(lowest_top_v, 3.43 - 0.020) << "six switches draw 21 mV";
}

TEST(ChipStrategy, ProgramsThePolicy) {
    EXPECT_THAT(writes_at_start(std::string(chip_strategy) + "max_cells = 3\nwhen_resting = false"),
                IsSupersetOf({"W 3E 35 93 0D", "W 3E 3A 93 03", "W 3E 3B 93 48 0D", "W 3E 3D 93 14",
                              "W 3E 3E 93 08", "W 3E 3F 93 48 0D", "W 3E 12 93 14 00"}));
}

TEST(ChipStrategy, S3KeepsTheHeatLimitAndAWiderGap) {
    // 3.65 V / 68 ohm in 28 ohm at 66 K/W is 5.3 K a cell.
    EXPECT_THAT(writes_at_start(chip_strategy), Contains("W 3E 3A 93 04"));
    EXPECT_THAT(writes_at_start(std::string(chip_strategy) + "min_gap = 2"),
                testing::Not(Contains(StartsWith("W 3E 3A 93 "))))
        << "one cell at a time is the chip's default";
}

TEST(ChipStrategy, ReportsWhatTheChipDoesAndSendsNoMask) {
    Rig rig("bq76952", 16, chip_strategy);
    rig.set_voltages({3.41, 3.47, 3.41});
    rig.poll();
    rig.bus.log.clear();
    rig.request(CellSet::numbered({9}));
    ASSERT_TRUE(rig.run_until_bleeding());
    rig.run_for(3s);
    EXPECT_EQ(rig.status().sample.bleeding, CellSet::numbered({2}));
    EXPECT_EQ(rig.status().reasons[1], Reason::chosen_by_chip);
    EXPECT_EQ(rig.status().reasons[8], Reason::left_to_chip);
    EXPECT_GT(rig.status().bled_ah[1], 0);
    EXPECT_THAT(rig.bus.logged("W 3E 83 00 "), testing::IsEmpty());
}

TEST(ChipStrategy, S6ARestartDoesNotReconfigure) {
    Rig rig("bq76952", 16, chip_strategy);
    ASSERT_TRUE(rig.run_until_bleeding());
    EXPECT_EQ(rig.monitor->stop(), Stopped::chip_carries_on);
    rig.restart();
    rig.run_for(5s);
    EXPECT_EQ(rig.status().state, PackState::online);
    EXPECT_EQ(rig.chip().reconfigurations(), 1U);
}

TEST(ChipStrategy, ModeOffAndAnotherStrategyTakeTheRuleAway) {
    Rig rig("bq76952", 16, chip_strategy);
    ASSERT_TRUE(rig.run_until_bleeding());
    rig.config.policy.mode = Mode::off;
    rig.controller->set_policy(rig.config.policy);
    rig.poll();
    EXPECT_FALSE(rig.run_until_bleeding(2min));

    rig.config.policy.mode = Mode::automatic;
    rig.config.policy.strategy = StrategyKind::voltage;
    rig.controller->set_policy(rig.config.policy);
    EXPECT_TRUE(rig.run_until_bleeding());
    EXPECT_EQ(rig.chip().reconfigurations(), 2U);
}

TEST(ChipStrategy, S2ATightenedLimitGoesIntoTheChip) {
    Rig rig("bq76952", 16, chip_strategy);
    ASSERT_TRUE(rig.run_until_bleeding());
    rig.config.policy.max_temperature_c = 20;
    rig.controller->set_policy(rig.config.policy);
    rig.poll();
    EXPECT_FALSE(rig.run_until_bleeding(2min));
}

TEST(ChipStrategy, S4ALooseTapTakesTheRuleAwayUntilItHasLongBeenMended) {
    Rig rig("bq76952", 16, chip_strategy);
    ASSERT_TRUE(rig.run_until_bleeding());
    rig.faults().cell_errors_v = {{4, 0.3}, {5, -0.3}};
    rig.run_for(4s);
    EXPECT_FALSE(rig.run_until_bleeding(20min));
    rig.faults().cell_errors_v.clear();
    EXPECT_FALSE(rig.run_until_bleeding(9min));
    EXPECT_TRUE(rig.run_until_bleeding(2min));
}

TEST(Bq769x2, RefusesAnotherPartOfTheFamily) {
    Rig rig("bq76942", 10);
    rig.config = pack_config("bq76952", 10);
    rig.restart();
    EXPECT_THAT([&] { rig.monitor->start(); }, ThrowsMessage<DeviceError>(HasSubstr("bq76942")));
}

}  // namespace
}  // namespace cellkeeper::test::bq769x2_family
