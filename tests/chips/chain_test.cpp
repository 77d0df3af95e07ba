#include <gmock/gmock.h>

#include "config/load.hpp"
#include "support/rig.hpp"

// What the daisy chains must do beyond the conformance suite.
namespace cellkeeper::test::chains {
namespace {

using testing::HasSubstr;

class Chains : public testing::TestWithParam<std::string> {
protected:
    /// One cell is ahead on each of the three chips.
    Rig& bleeding_rig(const std::string& extra = "") {
        Rig& rig = rig_.emplace(GetParam(), 48, extra);
        rig.set_voltages({3.41});
        for (const std::uint32_t number : ahead.numbers()) {
            rig.battery().set_rest_voltage(number - 1, 3.47);
        }
        EXPECT_TRUE(rig.run_until([&] { return rig.bleeding() == ahead; })) << rig.status().problem;
        return rig;
    }

    static std::string refusal(std::size_t cells, const std::string& extra) {
        try {
            pack_config(GetParam(), cells, extra);
        } catch (const ConfigError& error) {
            return error.what();
        }
        return "accepted";
    }

    const CellSet ahead = CellSet::numbered({2, 20, 48});

private:
    std::optional<Rig> rig_;
};

TEST_P(Chains, TwelveChipsAreOnePackWithOneLowestCell) {
    Rig rig(GetParam(), 192);
    rig.set_voltages({3.46});
    rig.battery().set_rest_voltage(180, 3.41);
    CellSet served;
    rig.run_for(40s, [&] {
        const CellSet bleeding = rig.bleeding();
        EXPECT_EQ(rig.status().sample.bleeding, bleeding);
        for (const std::uint32_t number : bleeding.numbers()) {
            EXPECT_FALSE(bleeding.contains(number)) << "next to " << number;
            served.insert(number - 1);
        }
    });
    EXPECT_EQ(served.size(), 191U);
    EXPECT_FALSE(served.contains(180));
    EXPECT_EQ(rig.status().sample.temperatures_c.size(), 12U);
    EXPECT_NEAR(rig.status().sample.pack_voltage_v, rig.simulation.board.stack_voltage_v(), 0.1);
}

TEST_P(Chains, CellsAreReadWithoutTheDropInTheirLeads) {
    Rig& rig = bleeding_rig();
    rig.run_for(10s, [&] {
        ASSERT_EQ(rig.bleeding(), ahead);
        const sim::Board& board = rig.simulation.board;
        EXPECT_LT(board.input_voltage_v(20), board.paused_input_voltage_v(20) - 0.008);
        for (const unsigned cell : {18U, 19U, 20U}) {
            EXPECT_NEAR(rig.status().sample.cell_voltages_v[cell], rig.battery().voltage_v(cell),
                        0.001);
        }
    });
}

TEST_P(Chains, S1OnlyAGuardedStepEndsThePause) {
    Rig& rig = bleeding_rig();
    EXPECT_EQ(rig.monitor->measure().bleeding, ahead);
    rig.clock.sleep_for(1s);
    EXPECT_EQ(rig.bleeding(), CellSet());
}

TEST_P(Chains, S5ASilentHostEndsBleedingWithinElevenSeconds) {
    Rig& rig = bleeding_rig();
    rig.clock.sleep_for(11s);
    EXPECT_EQ(rig.bleeding(), CellSet());
}

TEST_P(Chains, ABreakIsAnAlarmAndStopsAllBleeding) {
    Rig& rig = bleeding_rig();
    rig.chain().cut_below(2);
    rig.poll();
    EXPECT_FALSE(rig.bleeding().contains(1) || rig.bleeding().contains(19));
    rig.run_for(11s, [&] {
        EXPECT_EQ(rig.status().state, PackState::offline);
        EXPECT_TRUE(rig.status().sample.alarms.contains(Alarm::chain_broken));
        EXPECT_THAT(rig.status().problem, HasSubstr("ends after chip 2 of 3"));
    });
    EXPECT_EQ(rig.bleeding(), CellSet());

    rig.chain().cut_below(std::nullopt);
    EXPECT_TRUE(rig.run_until([&] { return rig.bleeding() == ahead; }));
    EXPECT_TRUE(rig.status().sample.alarms.empty());
}

TEST_P(Chains, S8AResetOfAnyOneChipIsNoticedAndMadeGood) {
    Rig& rig = bleeding_rig();
    for (const std::size_t chip : {0U, 1U, 2U}) {
        rig.chain().reset_chip(chip);
        rig.poll();
        EXPECT_EQ(rig.status().state, PackState::offline) << chip;
        EXPECT_TRUE(rig.run_until([&] { return rig.bleeding() == ahead; })) << chip;
    }
}

TEST_P(Chains, S6ANewProcessSparesAChainThatIsRight) {
    Rig& rig = bleeding_rig();
    const unsigned before = rig.chip().reconfigurations();
    rig.controller->shut_down();
    rig.restart();
    EXPECT_TRUE(rig.run_until_bleeding());
    EXPECT_THAT(rig.status().chip_report, HasSubstr("already right"));
    EXPECT_EQ(rig.chip().reconfigurations(), before);

    rig.config.hardware.setup.temperature_limits.max_c = 60;
    rig.restart();
    rig.poll();
    EXPECT_TRUE(rig.run_until_bleeding());
    EXPECT_THAT(rig.status().chip_report, HasSubstr("configured"));
}

TEST_P(Chains, S2TheChipsKeepTheTemperatureLimitsThemselves) {
    Rig& rig = bleeding_rig();
    rig.config.policy.min_temperature_c = -30;  // as no client could
    rig.config.policy.max_temperature_c = 60;
    rig.controller->set_policy(rig.config.policy);
    for (const auto& [temperature_c, bleeds] :
         {std::pair{44, true}, {46, false}, {25, true}, {1, true}, {-1, false}}) {
        rig.battery().set_temperature(temperature_c);
        rig.run_for(3s);
        EXPECT_EQ(rig.bleeding(), bleeds ? ahead : CellSet()) << temperature_c;
        EXPECT_EQ(rig.status().sample.bleeding, rig.bleeding());
        EXPECT_TRUE(rig.status().inhibitors.empty());
    }
}

TEST_P(Chains, S2OneChipsThermistorStopsTheWholePack) {
    Rig& rig = bleeding_rig();
    const std::string pin = rig.config.hardware.setup.thermistors.back().pin;
    rig.faults().thermistors_ohm[sim::pin_on(2, pin)] = 4000;
    rig.run_for(2s);
    EXPECT_THAT(rig.status().sample.temperatures_c,
                testing::Pointwise(testing::DoubleNear(0.2), {25.0, 25.0, 50.8}));
    EXPECT_EQ(rig.bleeding(), CellSet());
}

TEST_P(Chains, AnInternalFaultIsAnAlarm) {
    Rig& rig = bleeding_rig();
    rig.chip().suffer(sim::Upset::internal_fault);
    rig.poll();
    EXPECT_EQ(rig.status().sample.alarms, Alarms{Alarm::chip_fault});
    EXPECT_EQ(rig.bleeding(), CellSet());
}

TEST_P(Chains, AChainThatHasShutDownIsWoken) {
    Rig& rig = bleeding_rig();
    rig.chip().suffer(sim::Upset::deep_sleep);
    EXPECT_EQ(rig.bleeding(), CellSet());
    EXPECT_TRUE(rig.run_until_bleeding());
}

TEST_P(Chains, TheLongestPollIntervalOutlastsNoTimeOut) {
    Rig rig(GetParam(), 20, "poll_interval = 60");
    rig.set_voltages({3.3});
    rig.run_for(30min, [&] {
        EXPECT_EQ(rig.status().state, PackState::online);
        EXPECT_TRUE(rig.status().sample.alarms.empty());
    });
}

TEST_P(Chains, AnOvervoltageTripStopsBleedingAndRecovers) {
    Rig& rig =
        bleeding_rig("[pack.test.protection]\ncell_overvoltage = 3.6\ncell_undervoltage = 2.6");
    rig.set_voltages({3.58, 3.62, 3.58});
    rig.run_for(4s);
    EXPECT_EQ(rig.status().sample.alarms, Alarms{Alarm::cell_overvoltage});
    EXPECT_FALSE(rig.bleeding().contains(1));
    rig.set_voltages({3.3});
    rig.run_for(4s);
    EXPECT_TRUE(rig.status().sample.alarms.empty());
}

TEST_P(Chains, RidesOutLostFramesAndGarbledReplies) {
    Rig& rig = bleeding_rig();
    unsigned frames = 0;
    unsigned replies = 0;
    rig.bus.before = [&](const std::string&) { return ++frames % 37 != 0; };
    rig.bus.alter_reply = [&](std::uint8_t, std::span<std::uint8_t> reply) {
        if (++replies % 23 == 0 && !reply.empty()) {
            reply[replies % reply.size()] ^= 0x10U;
        }
    };
    rig.run_for(2min, [&] {
        ASSERT_EQ(rig.status().state, PackState::online) << rig.status().problem;
        EXPECT_TRUE(rig.bleeding().is_subset_of(ahead));
        EXPECT_NEAR(rig.status().sample.cell_voltages_v[19], rig.battery().voltage_v(19), 0.001);
    });
    EXPECT_GT(rig.status().errors.bus, 0U);
    EXPECT_GT(rig.status().errors.crc, 0U);
}

TEST_P(Chains, AShorterChainThanTheFilesIsNamed) {
    Rig rig(GetParam(), 32);
    rig.config = pack_config(GetParam(), 80);
    rig.restart();
    rig.poll();
    EXPECT_THAT(rig.status().problem, HasSubstr("ends after chip 2 of 5"));
}

TEST_P(Chains, S1AChipBeyondTheFilesNeverBleeds) {
    for (const std::size_t cells : {16U, 32U}) {
        Rig rig(GetParam(), 48);
        rig.config = pack_config(GetParam(), cells);
        rig.restart();
        rig.request(CellSet::numbered({2, cells}));
        rig.run_for(5s);
        EXPECT_EQ(rig.bleeding(), CellSet::numbered({2, cells}));
    }
}

TEST_P(Chains, ChipsMayHaveDifferentCellCounts) {
    Rig rig(GetParam(), 20, "chips = 3");
    EXPECT_THAT(rig.config.hardware.setup.inputs,
                testing::ElementsAre(1, 2, 3, 4, 5, 6, 7, 17, 18, 19, 20, 21, 22, 23, 33, 34, 35,
                                     36, 37, 38));
    rig.request(CellSet::numbered({7, 9, 15, 20}));
    ASSERT_TRUE(rig.run_until_bleeding());
    EXPECT_EQ(rig.bleeding(), CellSet::numbered({7, 9, 15, 20}));
}

TEST_P(Chains, ThresholdGoesByVoltageAlone) {
    Rig& rig = bleeding_rig("[pack.test.policy]\nstrategy = 'threshold'\nstart_voltage = 3.45");
    EXPECT_EQ(rig.status().reasons[1], Reason::above_start_voltage);
}

TEST_P(Chains, WhatAChainCannotDoIsRefused) {
    EXPECT_THAT(refusal(257, ""), HasSubstr("takes 6 to 256 cells"));
    EXPECT_THAT(refusal(40, "chips = 2"), HasSubstr("40 cells need 3 to 6 chips"));
    EXPECT_THAT(refusal(6, "inputs = [1, 2, 3, 4, 5, 16]"), HasSubstr("on its lowest inputs"));
    EXPECT_THAT(refusal(6, "inputs = [17, 18, 19, 20, 21, 22]"), HasSubstr("chip 1,"));
    EXPECT_THAT(refusal(6, "crc = false"), HasSubstr("always have a CRC"));
    EXPECT_THAT(refusal(6, "loop_slow = 2"), HasSubstr("no such setting"));
    EXPECT_THAT(refusal(6, "poll_interval = 0.2\nbalance_delay = 0.2"),
                HasSubstr("leaves them no time"));
    EXPECT_THAT(refusal(6, "[pack.test.protection]\nenable_fets = true"), HasSubstr("has no FETs"));
    EXPECT_THAT(refusal(6, "[pack.test.protection]\ncell_overvoltage = 5.5"),
                HasSubstr("not 5.5 V"));
    EXPECT_THAT(refusal(6, "[pack.test.policy]\nstrategy = 'capacity'"),
                HasSubstr("does not measure"));
    EXPECT_THAT(refusal(6, "[pack.test.policy]\nwhen_resting = false"),
                HasSubstr("does not measure"));
}

INSTANTIATE_TEST_SUITE_P(Chips, Chains, testing::Values("bq79616", "bq76pl455a"),
                         [](const auto& one) { return one.param; });

}  // namespace
}  // namespace cellkeeper::test::chains
