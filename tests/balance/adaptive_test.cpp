#include <gtest/gtest.h>

#include "balance/strategy.hpp"
#include "support/rig.hpp"

namespace cellkeeper::test::adaptive {
namespace {

/// Four 100 Ah LFP cells on the plateau, of which the second has 0.5 Ah too much.
struct Bench {
    Bench() {
        estimate.excess_known = true;
        estimate.cells.assign(4, {.state_of_charge = 0.5, .capacity_ah = 100});
        estimate.cells[1] = {.state_of_charge = 0.505, .capacity_ah = 100, .excess_ah = 0.5};
    }

    Reason reason_for(std::size_t cell, double current_a = 0) {
        activity.observe(current_a, policy.max_current_a);
        strategy->propose(
            {policy, activity, voltages_v, estimate, std::vector(4, 0.05), {}, voltages_v}, wishes);
        return wishes[cell].reason;
    }

    Policy policy = pack_config("bq76907", 4).policy;
    Activity activity{100};
    Estimate estimate;
    std::vector<double> voltages_v = std::vector(4, 3.3);
    std::vector<Wish> wishes{4};
    std::unique_ptr<Strategy> strategy = make_strategy(policy.strategy);
};

TEST(Adaptive, IsTheDefaultAndBleedsAnExcessOnThePlateauAtAnyCurrent) {
    Bench bench;
    for (const double current_a : {0.0, 50.0, -50.0}) {
        EXPECT_EQ(bench.reason_for(1, current_a), Reason::has_excess);
        EXPECT_EQ(bench.wishes[0].reason, Reason::no_excess);
    }
    EXPECT_DOUBLE_EQ(bench.wishes[1].remaining_s, 36'000);
}

TEST(Adaptive, EachFlowCanBeExcluded) {
    Bench bench;
    bench.policy.when_charging = bench.policy.when_resting = bench.policy.when_discharging = false;
    EXPECT_EQ(bench.reason_for(1, 5), Reason::charging_excluded);
    EXPECT_EQ(bench.reason_for(1, 0), Reason::resting_excluded);
    EXPECT_EQ(bench.reason_for(1, -5), Reason::discharging);
}

TEST(Adaptive, GoesByVoltageOnlyUntilItKnowsBetter) {
    Bench bench;
    bench.voltages_v = {3.42, 3.42, 3.42, 3.47};
    EXPECT_EQ(bench.reason_for(3), Reason::no_excess);
    bench.estimate.excess_known = false;
    EXPECT_EQ(bench.reason_for(3), Reason::ahead);
    EXPECT_EQ(bench.wishes[1].reason, Reason::has_excess);
}

TEST(Adaptive, PausesAtTheKnee) {
    Bench bench;
    bench.estimate.watching_knee = true;
    EXPECT_EQ(bench.reason_for(1, 20), Reason::watching_knee);
    EXPECT_DOUBLE_EQ(bench.wishes[1].remaining_s, 36'000);
}

TEST(Adaptive, FinishesASmallExcessButDoesNotStartOnOne) {
    Bench bench;
    EXPECT_EQ(bench.reason_for(1), Reason::has_excess);
    bench.estimate.cells[1].excess_ah = bench.estimate.cells[2].excess_ah = 0.01;
    EXPECT_EQ(bench.reason_for(1), Reason::has_excess);
    EXPECT_EQ(bench.wishes[2].reason, Reason::no_excess);
}

TEST(Adaptive, S4SparesTheLowestCellByEstimateAndByVoltage) {
    Bench bench;
    bench.estimate.cells[1].state_of_charge = 0.49;
    EXPECT_EQ(bench.reason_for(1), Reason::lowest);
    bench.estimate.cells[1].state_of_charge = 0.505;
    bench.voltages_v[1] = 3.27;
    EXPECT_EQ(bench.reason_for(1), Reason::lowest);
    bench.voltages_v = {3.3, 3.285, 3.286, 3.286};
    EXPECT_EQ(bench.reason_for(1), Reason::lowest) << "near the mean, but well below cell 1";
}

TEST(Adaptive, BleedsNoMoreThanIsAllowedAndSaysWhy) {
    Bench bench;
    bench.estimate.cells[1].allowance_ah = 0;
    EXPECT_EQ(bench.reason_for(1), Reason::unconfirmed);
    bench.estimate.ineffective_bleeders.insert(1);
    EXPECT_EQ(bench.reason_for(1), Reason::no_effect);
    bench.estimate.has_other_balancer = true;
    EXPECT_EQ(bench.reason_for(1), Reason::other_balancer);
    bench.estimate.cells[1].allowance_ah = 0.1;
    EXPECT_EQ(bench.reason_for(1), Reason::has_excess);
}

TEST(Adaptive, PausesToTestForALeak) {
    Bench bench;
    bench.estimate.testing_for_leak = true;
    EXPECT_EQ(bench.reason_for(1), Reason::testing_for_leak);
}

TEST(Adaptive, DoesNotGoByAVoltageThatAJointRaises) {
    Bench bench;
    bench.estimate.excess_known = false;
    bench.estimate.high_resistance_cells.insert(3);
    bench.voltages_v = {3.42, 3.42, 3.42, 3.47};
    EXPECT_EQ(bench.reason_for(3, 5), Reason::no_excess);
    EXPECT_EQ(bench.reason_for(3, 0), Reason::ahead);
}

}  // namespace
}  // namespace cellkeeper::test::adaptive
