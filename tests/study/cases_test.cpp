// The first days of the benchmark's cases, through the real controller. The benchmark runs years.

#include "bench/cases.hpp"

#include <gmock/gmock.h>

#include "bench/house/house.hpp"
#include "bench/outcome.hpp"

namespace cellkeeper::bench {
namespace {

using study::Diagnosis;

/// Also requires what must hold of every pack.
Outcome first_days_of(std::string_view name, unsigned days) {
    constexpr std::uint32_t seed = 21;
    const Trial trial = case_trial(name, seed);
    Outcome outcome =
        run_trial(trial, "adaptive", make_home(trial.home, seed), {.days = days, .step_s = 60});
    for (const study::Finding& finding : outcome.findings) {
        EXPECT_TRUE(finding.wrongly_named.empty()) << finding.wrongly_named.to_string();
    }
    EXPECT_GE(outcome.figures.soc_coverage_pct, 85);
    return outcome;
}

TEST(Cases, ATailAtConstantVoltageIsNoLag) {
    const Outcome outcome = first_days_of("tail", 8);
    // The cells drift by 2 % of one cell in that time, all told.
    EXPECT_LT(outcome.figures.burnt_pct, 3);
    EXPECT_GT(outcome.figures.final_usable_pct, 99.7);
}

TEST(Cases, LevelCellsThatAreNeverFullAreLeftAlone) {
    EXPECT_EQ(first_days_of("level", 8).figures.burnt_pct, 0);
}

TEST(Cases, AJointIsNamedAndSpoilsNeitherChargeNorCapacity) {
    const Outcome outcome = first_days_of("joint", 5);
    EXPECT_LT(outcome.bad_joint.days_to_name(), 2);
    EXPECT_LT(std::abs(outcome.figures.final_soc_error_pct), 5);
    EXPECT_LT(std::abs(outcome.worst_capacity_error_pct), 10);
}

TEST(Cases, ClearDaysAndABusbarLeaveTheChargeRight) {
    EXPECT_LT(std::abs(first_days_of("clear-busbar", 6).figures.final_soc_error_pct), 5);
}

TEST(Cases, BleedingForACellFarBehindComesBackAsCapacity) {
    const Outcome outcome = first_days_of("behind", 10);
    EXPECT_TRUE(is_known(outcome.findings[Diagnosis::low].named_day));
    EXPECT_GE(outcome.regained_pct, 70);
}

TEST(Cases, BadScansAndRippleMoveNoCell) {
    EXPECT_GT(first_days_of("bad-scans", 4).figures.final_usable_pct, 99.7);
}

TEST(Houses, TwoPacksFeedAnInverterWithinTheirBoundsAndThroughFaults) {
    const HouseResult house = run_house(9, 36h);
    ASSERT_EQ(house.pack_count, 2);
    EXPECT_GT(house.short_faults, 0);
    EXPECT_EQ(house.blackouts, 0);
    EXPECT_GT(house.ours.delivered_kwh, 0.99 * house.ideal_kwh);
    EXPECT_LT(house.ours.highest_cell_v, 3.6);
    EXPECT_GT(house.ours.lowest_cell_v, 2.9);
}

}  // namespace
}  // namespace cellkeeper::bench
