#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/rig.hpp"
#include "transport/crc8.hpp"
#include "transport/register_link.hpp"

// Faults of the kinds that tests/faults draws, each on its own.
namespace cellkeeper::test {
namespace {

constexpr auto left_to_chip = "[pack.test.policy]\nstrategy = 'chip'\n";
constexpr auto with_fets = "[pack.test.protection]\ncell_overvoltage = 3.7\nenable_fets = true\n";

TEST(FaultCases, S1S7AnAdcThatIsStuckAtTheStartIsNeverBelieved) {
    for (const char* chip : {"bq76907", "bq76952", "bq76920"}) {
        Rig rig(chip, 4);
        rig.run_for(10s);
        rig.chip().freeze_measurements(true);
        rig.restart();
        rig.run_for(20s, [&] { ASSERT_NE(rig.status().state, PackState::online) << chip; });
        rig.chip().freeze_measurements(false);
        EXPECT_TRUE(rig.run_until_bleeding()) << chip;
    }
}

TEST(FaultCases, S1S7AScanWhileTheBusWasCutDoesNotVouchForALaterSample) {
    for (const char* chip : {"bq76907", "bq76922", "bq76920"}) {
        Rig rig(chip, 4);
        rig.run_for(10s);
        rig.chip().freeze_measurements(true);
        rig.run_for(10s);
        rig.bus.unplugged = true;
        rig.run_for(5s);
        rig.chip().freeze_measurements(false);
        rig.run_for(5s);
        rig.chip().freeze_measurements(true);
        rig.run_for(1min);
        rig.bus.unplugged = false;
        rig.run_for(20s, [&] { ASSERT_NE(rig.status().state, PackState::online) << chip; });
        rig.chip().freeze_measurements(false);
        EXPECT_TRUE(rig.run_until_bleeding()) << chip;
    }
}

TEST(FaultCases, ChangingReadingsStandInForAScanFlagThatNeverRises) {
    Rig rig("bq76907", 4);
    rig.bus.alter_reply = [](std::uint8_t reg, std::span<std::uint8_t> reply) {
        reply[0] = reg == 0x62 ? 0 : reply[0];
    };
    double noise_v = 0.001;
    rig.run_for(15s, [&] { rig.faults().cell_errors_v[0] = noise_v = -noise_v; });
    EXPECT_EQ(rig.status().state, PackState::online);
}

TEST(FaultCases, S1AnEarlyPollDoesNotPutTheKeepAliveOff) {
    Rig rig("bq76907", 4, "poll_interval = 10");
    rig.request(CellSet::numbered({1}));
    ASSERT_TRUE(rig.run_until([&] { return rig.status().measured_at.has_value(); }));
    rig.clock.sleep_for(1500ms);
    const Instant next_poll = rig.controller->step();
    const Instant kept_alive_at = rig.chip().insides().timer_ends_at.value() - 20s;
    EXPECT_LE(next_poll - kept_alive_at, 4s);
    EXPECT_EQ(rig.bleeding(), CellSet::numbered({1}));
}

TEST(FaultCases, S1AStallInsideAPollEndsInAStopNotAKeepAlive) {
    Rig rig("bq76907", 4);
    ASSERT_TRUE(rig.run_until_bleeding());
    rig.bus.before = [&](const std::string& transfer) {
        rig.clock.sleep_for(transfer == "R 26" ? 6s : 0s);
        return true;
    };
    rig.poll();
    EXPECT_EQ(rig.bleeding(), CellSet());
    EXPECT_THAT(rig.status().problem, testing::HasSubstr("stalled"));
}

TEST(FaultCases, S1AChipThatBalancesByItselfIsStoppedWhenItsAdcSticks) {
    Rig rig("bq76952", 16, left_to_chip);
    ASSERT_TRUE(rig.run_until_bleeding());
    rig.chip().freeze_measurements(true);
    rig.run_for(15s);
    EXPECT_FALSE(rig.run_until_bleeding());
}

/// The longest time for which the bus was idle.
Duration longest_silence(Rig& rig, Duration within) {
    Duration longest{};
    Instant heard_at = rig.clock.now();
    rig.bus.log.clear();
    rig.run_for(within, [&] {
        longest = std::max(longest, rig.clock.now() - heard_at);
        heard_at = rig.bus.log.empty() ? heard_at : rig.clock.now();
        rig.bus.log.clear();
    });
    return longest;
}

/// A step's own transfers take a little time, too.
constexpr Duration bleeding_interval = 4100ms;

TEST(FaultCases, S1AChipWithARuleIsWatchedBeforeItBleedsAndUntilTheRuleIsGone) {
    Rig rig("bq76952", 4, std::string("poll_interval = 60\n") + left_to_chip);
    rig.set_voltages({3.3});
    EXPECT_LE(longest_silence(rig, 3min), bleeding_interval);
    rig.set_voltages({3.41, 3.47, 3.41});
    EXPECT_LE(longest_silence(rig, 3min), bleeding_interval);
    ASSERT_FALSE(rig.bleeding().empty());

    rig.config.policy.mode = Mode::off;
    rig.controller->set_policy(rig.config.policy);
    rig.poll();
    EXPECT_FALSE(rig.chip().insides().autonomous);
    EXPECT_GE(longest_silence(rig, 3min), 59s);
}

TEST(FaultCases, S1AChipThatWillNotGiveUpItsRuleIsNotLeftAlone) {
    for (const bool new_daemon : {false, true}) {
        Rig rig("bq76952", 4, std::string("poll_interval = 60\n") + left_to_chip);
        ASSERT_TRUE(rig.run_until_bleeding(2min));
        rig.bus.before = [](const std::string& transfer) { return transfer != "W 3E 90 00"; };
        rig.config.policy.mode = Mode::off;
        rig.controller->set_policy(rig.config.policy);
        if (new_daemon) {
            rig.restart();
        }
        rig.run_for(10min);
        ASSERT_THAT(rig.status().problem, testing::HasSubstr("does not enter CONFIG_UPDATE"));
        rig.bus.before = nullptr;
        const Instant mended_at = rig.clock.now();
        EXPECT_TRUE(rig.run_until([&] { return !rig.chip().insides().autonomous; }));
        EXPECT_LE(rig.clock.now() - mended_at, bleeding_interval) << new_daemon;
    }
}

TEST(FaultCases, S1S6AChipThatRefusesASettingLosesItsRuleAndIsThenTriedSeldom) {
    Rig rig("bq76952", 4, left_to_chip);
    rig.bus.before = [&, drops = false](const std::string& transfer) mutable {
        const bool is_gain = transfer.starts_with("W 3E A8 91 ");
        return !std::exchange(drops, is_gain) && !is_gain;  // and then its checksum
    };
    rig.run_for(30min);
    ASSERT_THAT(rig.status().problem, testing::HasSubstr("did not keep"));
    EXPECT_FALSE(rig.chip().insides().autonomous);
    EXPECT_LT(rig.chip().reconfigurations(), 20U);
}

TEST(FaultCases, S3AChipThatBalancesByItselfMayNotOverloadASwitch) {
    Rig rig("bq76952", 4, std::string("circuit.input_resistance = 4.6\n") + left_to_chip);
    rig.set_voltages({3.41, 3.47, 3.41});
    ASSERT_TRUE(rig.run_until_bleeding());
    rig.battery().set_rest_voltage(1, 3.95);
    rig.run_for(5s);
    rig.excuse_violations();
    EXPECT_FALSE(rig.run_until_bleeding());
}

TEST(FaultCases, S2ABq769x0StartsNoBleederOnAnOldTemperature) {
    for (const Duration idle : {3min, 4min}) {  // one of them ends on the die's turn
        Rig rig("bq76920", 4, "poll_interval = 60\n[pack.test.policy]\nmode = 'off'");
        rig.run_for(idle);
        rig.battery().set_temperature(50);
        rig.request(CellSet::numbered({1}));
        EXPECT_FALSE(rig.run_until_bleeding(3min));
    }
}

TEST(FaultCases, S7ABq769x0PublishesNoTemperatureFromBeforeALongStall) {
    for (Duration running = 10s; running < 25s; running += 1s) {  // some end on the die's turn
        Rig rig("bq76920", 4);
        rig.run_for(running);
        rig.battery().set_temperature(35);
        rig.clock.sleep_for(1min);
        rig.run_for(10s, [&] { ASSERT_FALSE(rig.status().sample.temperatures_c.at(0) < 34); });
        EXPECT_EQ(rig.status().state, PackState::online);
    }
}

TEST(FaultCases, S6ABq769x0sReplyFromTheWrongRegisterOpensNoFet) {
    Rig rig("bq76920", 4, std::string("crc = true\n") + with_fets);
    ASSERT_TRUE(rig.run_until([&] { return rig.chip().discharge_fet_on(); }));
    for (int spoilt = 0; spoilt < 4; ++spoilt) {
        int reads = 0;
        rig.bus.alter_reply = [&](std::uint8_t reg, std::span<std::uint8_t> reply) {
            if (reg == 0x00 && reads++ == spoilt) {  // its CRC does not cover the register
                reply[0] = 0x0C;
                reply[1] = crc8({0x11, 0x0C});
            }
        };
        rig.poll();
        EXPECT_TRUE(rig.chip().charge_fet_on() && rig.chip().discharge_fet_on()) << spoilt;
    }
}

TEST(FaultCases, S3OneFalseReadBackLeavesNoOldCellBesideANewOne) {
    Rig rig("bq76930", 10);
    rig.writes_to_bleed(CellSet::numbered({6}));
    bool lied = false;
    rig.bus.alter_reply = [&](std::uint8_t reg, std::span<std::uint8_t> reply) {
        if (reg == 0x01 && !std::exchange(lied, true)) {
            reply[1] = 0;
        }
    };
    EXPECT_EQ(rig.monitor->bleed(CellSet::numbered({5})), CellSet::numbered({5}));
    EXPECT_THAT(rig.chip().violations(), testing::IsEmpty());
}

TEST(FaultCases, S1OneFalseReadBackDoesNotSpareABq769x0TheStop) {
    Rig rig("bq76920", 4);
    rig.writes_to_bleed(CellSet::numbered({2}));
    bool lied = false;
    rig.bus.alter_reply = [&](std::uint8_t reg, std::span<std::uint8_t> reply) {
        reply[0] = reg == 0x01 && !std::exchange(lied, true) ? 0 : reply[0];
    };
    rig.monitor->bleed({});
    EXPECT_EQ(rig.bleeding(), CellSet());
}

TEST(FaultCases, S8AStrayWriteToABq769x0sTripIsUndone) {
    Rig rig("bq76920", 4, with_fets);
    rig.run_for(10s);
    const auto settings = rig.chip().settings();
    rig.write_as_stranger({"09 FF"});
    ASSERT_NE(rig.chip().settings(), settings);
    rig.run_for(70s);
    EXPECT_EQ(rig.chip().settings(), settings);
}

TEST(FaultCases, S4AResetJustBeforeAMaskBleedsNoOtherCell) {
    Rig rig("bq76905", 4);
    rig.run_for(3s);
    rig.request(CellSet::numbered({4}));
    rig.bus.before = [&, done = false](const std::string& transfer) mutable {
        if (transfer == "W 3E 83 00 10" && !std::exchange(done, true)) {
            rig.chip().reset();
            rig.clock.sleep_for(200ms);
        }
        return true;
    };
    rig.run_for(10s, [&] { ASSERT_TRUE(rig.bleeding().is_subset_of(CellSet::numbered({4}))); });
    EXPECT_EQ(rig.chip().reconfigurations(), 2);
    rig.excuse_violations();
}

TEST(FaultCases, AStrayBitOnAShortedInputIsCleared) {
    Rig rig("bq76920", 4);
    rig.set_voltages({3.3});
    rig.run_for(10s);
    rig.write_as_stranger({"01 08"});
    rig.poll();
    rig.excuse_violations();
    EXPECT_THAT(rig.bus.logged("R 01").back(), testing::EndsWith(": 00"));
}

TEST(FaultCases, ASlowPollIsNotTakenForAStuckAdc) {
    Rig rig("bq76920", 4, "poll_interval = 0.1");
    rig.run_for(10s);
    for (const std::string slow : {"W 00", "R 2A"}) {
        rig.bus.before = [&](const std::string& transfer) {
            rig.clock.sleep_for(transfer.starts_with(slow) ? 900ms : 0ms);
            return true;
        };
        rig.run_for(10s, [&] { ASSERT_EQ(rig.status().problem, "") << slow; });
    }
}

TEST(FaultCases, S5ABq769x0IsStoppedEvenWithItsTripsWiped) {
    Rig rig("bq76920", 4);
    ASSERT_TRUE(rig.run_until_bleeding());
    rig.write_as_stranger({"09 00 00", "0B 99"});  // and with a bit flipped in CC_CFG
    rig.restart();
    rig.monitor->stop();
    EXPECT_TRUE(rig.bleeding().empty());
}

TEST(FaultCases, S5PlainReadingsThatLookHalfFramedAreNoObstacle) {
    Rig rig("bq76907", 4);
    rig.bus.alter_reply = [](std::uint8_t reg, std::span<std::uint8_t> reply) {
        if (reg == 0x12) {  // a status word that is its own CRC, and a cell at 3438 mV
            std::ranges::copy(from_hex("1C 05 6E 0D 41 0E"), reply.begin());
        }
    };
    RegisterLink link(rig.bus, rig.clock, 0x08, ReadCrc::covers_register);
    link.detect_crc(0x12);
    EXPECT_FALSE(link.crc());
}

TEST(FaultCases, S7AFalseTrimDoesNotLast) {
    Rig rig("bq76920", 4);
    rig.set_voltages({3.3});
    rig.bus.alter_reply = [](std::uint8_t reg, std::span<std::uint8_t> reply) {
        reply.back() ^= reg == 0x50 ? 0x40 : 0;
    };
    rig.run_for(10s);
    rig.bus.alter_reply = nullptr;
    rig.run_for(70s);
    EXPECT_NEAR(rig.status().sample.cell_voltages_v.at(0), 3.3, 0.001);
}

TEST(FaultCases, ThreeSpoiltFramesDoNotPassForAChipWithoutCrc) {
    Rig rig("bq76952", 4, "crc = true");
    unsigned bit = 0;
    rig.bus.alter_reply = [&](std::uint8_t /*reg*/, std::span<std::uint8_t> reply) {
        reply[0] ^= static_cast<std::uint8_t>(bit < 3 ? 1U << bit++ : 0);
    };
    RegisterLink link(rig.bus, rig.clock, 0x08, ReadCrc::covers_register);
    link.detect_crc(0x12);
    EXPECT_TRUE(link.crc());
}

TEST(FaultCases, ANoisyBq769x0WithCrcDoesNotPassForAnotherFamilyWithout) {
    Rig rig("bq76920", 5, "crc = true");
    unsigned flips = 0;
    rig.bus.alter_reply = [&](std::uint8_t /*reg*/, std::span<std::uint8_t> reply) {
        reply.back() ^= static_cast<std::uint8_t>(1U << flips++ % 8);
    };
    rig.run_for(5s);
    EXPECT_THAT(rig.status().problem, testing::HasSubstr("CRC errors"));
    EXPECT_THAT(rig.bus.logged("R 68"), testing::IsEmpty());
}

}  // namespace
}  // namespace cellkeeper::test
