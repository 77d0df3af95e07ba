#include "estimate/rest_readings.hpp"

#include <cmath>

#include <gtest/gtest.h>

#include "core/units.hpp"

namespace cellkeeper::test {
namespace {

/// Cells of 100, 100 and 50 Ah, read in steps of 1 mV. On the default curve 10 mV is one point.
struct RestingPack {
    explicit RestingPack(const OcvCurve& curve = OcvCurve({{0, 3.2}, {1, 4.2}}))
        : readings(curve, 3) {}

    void rest(Duration duration, double drift_v_per_s = 0) {
        for (; duration > 0s; duration -= 10s) {
            std::vector<double> read_v;
            for (double& voltage_v : voltages_v) {
                voltage_v += 10 * drift_v_per_s;
                read_v.push_back(std::round(1000 * voltage_v) / 1000);
            }
            readings.observe({10s, true, read_v, {}, capacities_ah});
        }
    }
    void bleed(double bled_ah, bool resting) {
        readings.observe({0s, resting, {}, std::vector{0.0, bled_ah, 0.0}, capacities_ah});
    }
    [[nodiscard]] double excess_ah() const { return readings.excess_ah(1); }

    std::vector<double> voltages_v{3.90, 3.92, 3.94};
    std::vector<double> capacities_ah{100, 100, 50};
    RestReadings readings;
};

TEST(RestReadings, AfterHalfAnHourEachLeadCountsInItsOwnCapacityAndRunsDown) {
    RestingPack pack;
    pack.rest(29min);
    EXPECT_EQ(pack.excess_ah(), 0);
    pack.rest(1min);
    EXPECT_EQ(pack.readings.excess_ah(0), 0);
    EXPECT_NEAR(pack.excess_ah(), 2, 1e-6);
    EXPECT_NEAR(pack.readings.excess_ah(2), 2, 1e-6);
    pack.bleed(0.5, false);
    EXPECT_NEAR(pack.excess_ah(), 1.5, 1e-6);
    pack.bleed(2, false);
    EXPECT_EQ(pack.excess_ah(), 0);
}

TEST(RestReadings, VoltagesThatStillMoveCountOnlyAfterFiveHours) {
    RestingPack slow;
    slow.rest(30min, -3e-6);
    EXPECT_NEAR(slow.excess_ah(), 2, 0.05);
    RestingPack fast;
    fast.rest(299min, -5e-6);
    EXPECT_EQ(fast.excess_ah(), 0);
    fast.rest(1min, -5e-6);
    EXPECT_NEAR(fast.excess_ah(), 2, 0.05);
}

TEST(RestReadings, AreTakenAgainEveryFiveHoursAndOnLeavingRest) {
    RestingPack pack;
    pack.rest(30min);
    pack.voltages_v[1] = 3.91;
    pack.rest(299min);
    EXPECT_NEAR(pack.excess_ah(), 2, 1e-6);
    pack.rest(1min);
    EXPECT_NEAR(pack.excess_ah(), 1, 1e-6);
    pack.voltages_v = {3.900, 3.903, 3.901};
    pack.rest(30min);
    EXPECT_NEAR(pack.excess_ah(), 1, 1e-6);
    pack.bleed(0, false);
    EXPECT_EQ(pack.excess_ah(), 0) << "a spread of 3 mV";
}

TEST(RestReadings, WhatIsBledDuringAReadingIsTakenOffOnce) {
    RestingPack pack;
    pack.rest(25min);
    pack.bleed(0.2, true);
    pack.voltages_v[1] -= 0.002;
    pack.rest(5min);
    EXPECT_NEAR(pack.excess_ah(), 1.8, 1e-6);
}

TEST(RestReadings, OneCellOnThePlateauSpoilsTheReading) {
    for (const double lowest_v : {3.21, 3.30, 3.355, 3.42}) {
        RestingPack pack(*OcvCurve::built_in(Chemistry::lfp));
        pack.voltages_v = {lowest_v, 3.50, 3.48};
        pack.rest(6h);
        EXPECT_EQ(pack.excess_ah() > 0, lowest_v > 3.4) << lowest_v;
    }
}

TEST(RestReadings, AGapStartsTheRestOver) {
    RestingPack pack;
    pack.rest(25min);
    pack.readings.skip();
    pack.rest(25min);
    EXPECT_EQ(pack.excess_ah(), 0);
}

TEST(RestReadings, RestoresOnlyWhatItCouldHaveLeft) {
    RestingPack pack;
    EXPECT_TRUE(pack.readings.restore({{0, 3, 1}}));
    for (const auto& excess_ah :
         std::vector<std::vector<double>>{{0, 1}, {0, -1, 1}, {0, unknown, 1}, {1, 1, 1}}) {
        EXPECT_FALSE(pack.readings.restore({excess_ah}));
    }
    EXPECT_EQ(pack.excess_ah(), 3);
}

}  // namespace
}  // namespace cellkeeper::test
