#include <gtest/gtest.h>

#include "balance/strategy.hpp"
#include "support/rig.hpp"

namespace cellkeeper::test {
namespace {

/// Two 100 Ah cells with 50 mA bleeders; the second is 0.1 Ah ahead.
struct CapacityBench {
    /// The second cell's reason after so long at this current and charge.
    Reason reason(double current_a, double charge, Duration duration = 5min) {
        activity.observe(current_a, policy.max_current_a);
        estimate.state_of_charge = charge;
        for (const Instant end = now + duration; now < end; now += 5min) {
            strategy->propose({policy, activity, {}, estimate, bleed_currents_a, now}, wishes);
        }
        return wishes[1].reason;
    }

    Policy policy = pack_config("bq76907", 2).policy;
    Activity activity{100};
    Estimate estimate{.cells = {{}, {.rested_excess_ah = 0.1}}, .capacity_trusted = true};
    std::vector<double> bleed_currents_a{0.05, 0.05};
    std::unique_ptr<Strategy> strategy = make_strategy(StrategyKind::capacity);
    std::vector<Wish> wishes = std::vector<Wish>(2);
    Instant now;
};

TEST(CapacityStrategy, WaitsUntilTheCapacityIsTrusted) {
    CapacityBench bench;
    bench.estimate.capacity_trusted = false;
    EXPECT_EQ(bench.reason(5, 0.9), Reason::capacity_unknown);
}

TEST(CapacityStrategy, GoesByTheFlowAndTheChargeAndAlwaysGivesTheTimeLeft) {
    struct Case {
        double current_a;
        double charge;
        bool allowed;
        Reason expected;
    };
    for (const Case& test :
         {Case{80, 0.1, true, Reason::has_rested_excess},
          Case{80, 0.1, false, Reason::charging_excluded},
          Case{-1, 0.99, true, Reason::discharging}, Case{0, 0.81, true, Reason::has_rested_excess},
          Case{0, 0.79, true, Reason::below_rest_charge},
          Case{0, unknown, true, Reason::below_rest_charge},
          Case{0, 0.99, false, Reason::resting_excluded}}) {
        CapacityBench bench;
        bench.policy.when_charging = bench.policy.when_resting = test.allowed;
        EXPECT_EQ(bench.reason(test.current_a, test.charge), test.expected);
        EXPECT_DOUBLE_EQ(bench.wishes[1].remaining_s, 7200);
        EXPECT_EQ(bench.wishes[0].reason, Reason::no_rested_excess) << "S4";
    }
}

TEST(CapacityStrategy, StorageStartsAfter100HoursFullAndEndsBelow60PercentOrWithUse) {
    CapacityBench bench;
    bench.policy.when_resting = false;
    EXPECT_EQ(bench.reason(0, 0.96, 101h), Reason::resting_excluded);
    bench.policy.when_stored = true;
    EXPECT_EQ(bench.reason(-1, 0.96), Reason::discharging);
    EXPECT_EQ(bench.reason(0, 0.94, 101h), Reason::not_stored);
    EXPECT_EQ(bench.reason(0, 0.96, 99h), Reason::not_stored);
    EXPECT_EQ(bench.reason(0, 0.96, 2h), Reason::has_rested_excess);
    EXPECT_EQ(bench.reason(0, 0.61), Reason::has_rested_excess);
    EXPECT_EQ(bench.reason(0, 0.59), Reason::not_stored);
    EXPECT_EQ(bench.reason(0, 0.61), Reason::not_stored);
}

}  // namespace
}  // namespace cellkeeper::test
