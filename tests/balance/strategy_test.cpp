#include "balance/strategy.hpp"

#include <gtest/gtest.h>

#include "support/rig.hpp"

namespace cellkeeper::test {
namespace {

/// A strategy under the LFP defaults: start at 3.40 V and 20 mV, stop at 8 mV, up to 10 A.
struct Bench {
    explicit Bench(StrategyKind kind) : strategy(make_strategy(kind)) {}

    CellSet wanted(const std::vector<double>& voltages_v, double current_a = 1) {
        activity.observe(current_a, policy.max_current_a);
        wishes.assign(voltages_v.size(), {});
        strategy->propose({policy, activity, voltages_v, Estimate{}}, wishes);
        CellSet cells;
        for (std::size_t cell = 0; cell < wishes.size(); ++cell) {
            cells = wishes[cell].wanted() ? cells.with(cell) : cells;
        }
        return cells;
    }

    Policy policy = pack_config("bq76907", 4).policy;
    Activity activity{100};
    std::unique_ptr<Strategy> strategy;
    std::vector<Wish> wishes;
};

TEST(VoltageStrategy, NeedsBothTheStartVoltageAndTheStartDelta) {
    Bench bench(StrategyKind::voltage);
    EXPECT_EQ(bench.wanted({3.30, 3.39, 3.35}), CellSet());
    EXPECT_EQ(bench.wishes[1].reason, Reason::below_start_voltage);
    EXPECT_EQ(bench.wanted({3.40, 3.42, 3.41}), CellSet());
    EXPECT_EQ(bench.wishes[1].reason, Reason::within_start_delta);
    EXPECT_EQ(bench.wanted({3.40, 3.421, 3.41, 3.408}), CellSet::numbered({2, 3}));
    EXPECT_EQ(bench.wishes[0].reason, Reason::lowest);
    EXPECT_EQ(bench.wishes[3].reason, Reason::within_stop_delta);
}

TEST(VoltageStrategy, ACellRunsToTheStopDeltaAndDoesNotRestartOnNoise) {
    Bench bench(StrategyKind::voltage);
    EXPECT_EQ(bench.wanted({3.41, 3.44, 3.48}), CellSet::numbered({2, 3}));
    EXPECT_EQ(bench.wanted({3.41, 3.419, 3.48}), CellSet::numbered({2, 3}));
    EXPECT_EQ(bench.wanted({3.41, 3.418, 3.48}), CellSet::numbered({3}));
    EXPECT_EQ(bench.wanted({3.41, 3.421, 3.48}), CellSet::numbered({3}));
    EXPECT_EQ(bench.wanted({3.41, 3.431, 3.48}), CellSet::numbered({2, 3}));
}

TEST(VoltageStrategy, EndsOnThePlateau) {
    Bench bench(StrategyKind::voltage);
    EXPECT_EQ(bench.wanted({3.35, 3.401}), CellSet::numbered({2}));
    EXPECT_EQ(bench.wanted({3.35, 3.398}), CellSet::numbered({2}));
    EXPECT_EQ(bench.wanted({3.35, 3.39}), CellSet());
}

TEST(VoltageStrategy, ActsOnlyAtLowCurrentAndNeverInDischarge) {
    Bench bench(StrategyKind::voltage);
    EXPECT_EQ(bench.wanted({3.41, 3.48}, 10.1), CellSet());
    EXPECT_EQ(bench.wishes[1].reason, Reason::current_too_high);
    EXPECT_EQ(bench.wanted({3.41, 3.48}, 9.9), CellSet()) << "hysteresis";
    EXPECT_EQ(bench.wanted({3.41, 3.48}, 8.9), CellSet::numbered({2}));
    EXPECT_EQ(bench.wanted({3.41, 3.48}, -0.5), CellSet());
    EXPECT_EQ(bench.wanted({3.41, 3.48}, -0.05), CellSet::numbered({2}));
}

TEST(VoltageStrategy, RestAndChargingCanEachBeExcluded) {
    Bench bench(StrategyKind::voltage);
    bench.policy.when_resting = false;
    EXPECT_EQ(bench.wanted({3.41, 3.48}, 0), CellSet());
    EXPECT_EQ(bench.wanted({3.41, 3.48}, 1), CellSet::numbered({2}));
    std::swap(bench.policy.when_resting, bench.policy.when_charging);
    EXPECT_EQ(bench.wanted({3.41, 3.48}, 1), CellSet());
    EXPECT_EQ(bench.wanted({3.41, 3.48}, 0), CellSet::numbered({2}));
}

TEST(VoltageStrategy, S4SparesTheLowestCellEvenWithAStopDeltaOfZero) {
    Bench bench(StrategyKind::voltage);
    bench.policy.stop_delta_v = 0;
    EXPECT_EQ(bench.wanted({3.45, 3.50, 3.451}), CellSet::numbered({2, 3}));
    EXPECT_EQ(bench.wanted({3.45, 3.44, 3.451}), CellSet::numbered({3}));
}

TEST(ThresholdStrategy, BleedsEveryCellAboveTheStartVoltageWhileCharging) {
    Bench bench(StrategyKind::threshold);
    EXPECT_EQ(bench.wanted({3.41, 3.39, 3.45}), CellSet::numbered({1, 3}));
    EXPECT_EQ(bench.wanted({3.395, 3.395, 3.45}), CellSet::numbered({1, 3}));
    EXPECT_EQ(bench.wanted({3.39, 3.395, 3.45}), CellSet::numbered({3}));
    EXPECT_EQ(bench.wanted({3.45, 3.45, 3.45}), CellSet::numbered({1, 2, 3}));
    EXPECT_EQ(bench.wanted({3.45, 3.45, 3.45}, 0), CellSet());
    EXPECT_EQ(bench.wishes[0].reason, Reason::not_charging);
}

}  // namespace
}  // namespace cellkeeper::test
