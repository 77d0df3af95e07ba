#include <algorithm>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/rig.hpp"

namespace cellkeeper::test {
namespace {

using testing::Each;

constexpr auto mask_write = "W 3E 83 00 ";

TEST(Controller, BalancesASmallPackAndThenLeavesItAlone) {
    PackConfig config = pack_config("bq76907", 7);
    config.hardware.capacity_ah = 2;
    Rig rig(config);
    const double lowest_before = rig.battery().state_of_charge(2);
    rig.run_for(1h);
    const auto [lowest_v, highest_v] = std::ranges::minmax(rig.status().sample.cell_voltages_v);
    EXPECT_LE(highest_v - lowest_v, 0.0085);
    EXPECT_EQ(rig.battery().state_of_charge(2), lowest_before) << "S4";
    EXPECT_FALSE(rig.run_until_bleeding(10min));
}

TEST(Controller, S1TheKeepAliveComesAtLeastEveryFiveSecondsAtAnyPollInterval) {
    for (const std::string interval : {"0.1", "1", "1.85", "3", "10"}) {
        Rig rig("bq76907", 4, "poll_interval = " + interval);
        rig.request(CellSet::numbered({1}));
        ASSERT_TRUE(rig.run_until_bleeding());
        Instant last = rig.clock.now();
        rig.bus.before = [&](const std::string& transfer) {
            last = transfer.starts_with(mask_write) ? rig.clock.now() : last;
            EXPECT_LE(rig.clock.now() - last, 4100ms) << interval;
            return true;
        };
        rig.run_for(30s);
    }
}

TEST(Controller, S1WithoutASampleOnlyStopsAreSent) {
    Rig rig("bq76907", 4);
    ASSERT_TRUE(rig.run_until_bleeding());
    rig.bus.log.clear();
    rig.bus.before = [](const std::string& transfer) {
        if (transfer == "R 14") {
            throw DeviceError(DeviceFault::no_answer, "no answer");
        }
        return true;
    };
    rig.poll();
    EXPECT_EQ(rig.bleeding(), CellSet());
    rig.run_for(30s);
    EXPECT_THAT(rig.bus.logged(mask_write), Each("W 3E 83 00 00"));
}

TEST(Controller, S7AMaskThatTheChipRefusesIsNotPublished) {
    Rig rig("bq76907", 4);
    rig.battery().set_temperature(44.9);  // between the chip's coarse limit and the host's
    rig.run_for(10s);
    EXPECT_FALSE(rig.status().wanted.empty());
    EXPECT_EQ(rig.status().sample.bleeding, CellSet());
    EXPECT_EQ(rig.status().reasons[1], Reason::chip_has_not_started);
    EXPECT_THAT(rig.status().bled_ah, Each(0));
}

TEST(Controller, StopsCellsThatSomeoneElseStarted) {
    Rig rig("bq76907", 4);
    rig.set_voltages({3.3});
    rig.run_for(5s);
    rig.write_as_stranger({"3E 83 00 02", "60 7A 05"});
    rig.poll();
    EXPECT_EQ(rig.bleeding(), CellSet());
}

TEST(Controller, PausesNowAndThenForASettledReading) {
    Rig rig("bq76907", 7);
    unsigned bleeding_polls = 0;
    rig.run_for(5min, [&] { bleeding_polls += rig.status().sample.bleeding.empty() ? 0 : 1; });
    EXPECT_GT(bleeding_polls, 260U);
    EXPECT_LT(bleeding_polls, 290U);
}

TEST(Controller, OneSpikeStartsNothing) {
    Rig rig("bq76907", 7);
    rig.set_voltages({3.41});
    rig.run_for(10s);
    rig.faults().cell_errors_v[3] = 0.256;
    rig.poll();
    rig.faults().cell_errors_v.clear();
    EXPECT_FALSE(rig.run_until_bleeding());
}

TEST(Controller, CellsThatCannotBleedTogetherGetEqualTurns) {
    Rig rig("bq76907", 7, "[pack.test.policy]\nmax_cells = 2");
    rig.set_voltages({3.41, 3.55, 3.50, 3.48, 3.47, 3.46, 3.45});
    rig.run_for(20min);
    const auto& bled_ah = rig.status().bled_ah;
    const auto [least_ah, most_ah] = std::ranges::minmax(std::span(bled_ah).subspan(1));
    EXPECT_EQ(bled_ah[0], 0);
    EXPECT_GT(least_ah, 0.8 * most_ah);
}

TEST(Controller, ARequestReplacesTheStrategyUntilItExpires) {
    Rig rig("bq76907", 7);
    rig.set_voltages({3.41, 3.47, 3.41});
    rig.request(CellSet::numbered({5, 7}), 45s);
    rig.run_for(40s);
    EXPECT_EQ(rig.bleeding(), CellSet::numbered({5, 7}));
    EXPECT_EQ(rig.status().reasons[1], Reason::not_requested);
    EXPECT_NEAR(rig.status().remaining_s[4], 5, 1.1);
    EXPECT_EQ(rig.status().remaining_s[1], 0);

    rig.run_for(12s);
    EXPECT_EQ(rig.bleeding(), CellSet::numbered({2}));
    EXPECT_EQ(rig.status().requested, CellSet());
}

TEST(Controller, ARequestExpiresWhileThePackIsOffline) {
    Rig rig("bq76907", 4, "[pack.test.policy]\nmode = 'off'");
    rig.request(CellSet::numbered({1}), 10s);
    ASSERT_TRUE(rig.run_until_bleeding());
    rig.bus.unplugged = true;
    rig.run_for(30s);
    EXPECT_EQ(rig.status().requested, CellSet());
    rig.bus.unplugged = false;
    EXPECT_FALSE(rig.run_until_bleeding());
}

TEST(Controller, ModeOffAndDischargeEachStopBleedingAtTheNextPoll) {
    Rig rig("bq76907", 4);
    ASSERT_TRUE(rig.run_until_bleeding());
    rig.battery().set_current(-2);
    rig.poll();
    EXPECT_EQ(rig.bleeding(), CellSet());
    EXPECT_THAT(rig.status().reasons, Each(Reason::discharging));

    rig.battery().set_current(0);
    ASSERT_TRUE(rig.run_until_bleeding());
    rig.config.policy.mode = Mode::off;
    rig.controller->set_policy(rig.config.policy);
    rig.poll();
    EXPECT_EQ(rig.bleeding(), CellSet());
    EXPECT_THAT(rig.status().reasons, Each(Reason::mode_off));
}

}  // namespace
}  // namespace cellkeeper::test
