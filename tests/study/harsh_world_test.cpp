// The ways in which the simulated world departs from the estimator's model.

#include <algorithm>
#include <set>

#include <gmock/gmock.h>

#include "bench/drawn.hpp"
#include "bench/tail_check.hpp"
#include "study/truth.hpp"

namespace cellkeeper::study {
namespace {

sim::Battery level_cells(std::size_t count, const Variety& variety = {}) {
    std::vector<sim::CellTraits> cells(count, {.capacity_ah = 280, .state_of_charge = 0.5});
    vary_cells(variety, 1, cells);
    return {sim::detailed_cell(variety.make), 280, cells};
}

TEST(MeasuredData, TheDetailedCellsTakeChargeAtConstantVoltageAsTheMeasuredOneDoes) {
    const std::filesystem::path data = CELLKEEPER_SOURCE_DIR "/../shared/data";
    if (!std::filesystem::exists(data)) {
        GTEST_SKIP() << "no measured data";
    }
    const auto tails = bench::check_tails(data);
    const auto taken_pct = [](const bench::Tail& tail) { return tail.taken_pct.back(); };
    const auto [least, most] = std::ranges::minmax(std::span(tails).first(3), {}, taken_pct);
    const auto as_measured =
        testing::AllOf(testing::Ge(taken_pct(least)), testing::Le(taken_pct(most)));
    EXPECT_THAT(taken_pct(bench::tail_of("", sim::detailed_cell(sim::Make::a123))), as_measured);
    EXPECT_GE(taken_pct(bench::tail_of("", sim::detailed_cell(sim::Make::prismatic))),
              taken_pct(least));
}

TEST(Variety, LevelCellsReadAFewMillivoltsApart) {
    const sim::Battery battery = level_cells(16);
    EXPECT_EQ(Truth(battery).spread_ah(), 0);
    EXPECT_THAT(battery.voltages().highest_v - battery.voltages().lowest_v,
                testing::AllOf(testing::Gt(0.003), testing::Lt(0.02)));
}

TEST(Defects, AJointGrowsAndDropsItsVoltageInsideTheCellsTaps) {
    sim::Battery battery = level_cells(4);
    battery.set_current(100);
    battery.run(1ms, std::array<double, 4>{});
    const double sound_v = battery.voltage_v(2);
    const Defects defects(
        {{.kind = Defect::Kind::joint, .cell = 2, .size = 0.002, .day = 10, .growth_days = 20}},
        280);
    for (const auto& [day, drop_v] : {std::pair{9, 0.0}, {40, 0.2}}) {
        defects.grow_joints(day, battery);
        battery.run(1ms, std::array<double, 4>{});
        EXPECT_NEAR(battery.voltage_v(2) - sound_v, drop_v, 0.001) << day;
    }
}

TEST(ActiveBalancer, MovesChargeFromTheHighestCellToTheLowest) {
    const sim::Battery battery(Chemistry::lfp, 100, std::vector{3.3, 3.5, 3.3, 3.2});
    std::array<double, 4> outflows_a{};
    ActiveBalancer({.current_a = 2}, 4, 1).add_currents(battery, outflows_a);
    EXPECT_THAT(outflows_a, testing::ElementsAre(0, 1, 0, -0.9)) << "at half duty, with losses";
    outflows_a = {};
    ActiveBalancer({.current_a = 2, .start_v = 3.55}, 4, 1).add_currents(battery, outflows_a);
    EXPECT_THAT(outflows_a, testing::Each(0));
}

TEST(DrawnPacks, CombineEveryKindOfTrouble) {
    std::set<Defect::Kind> kinds;
    int frosty = 0;
    int mixed = 0;
    int combined = 0;
    for (std::uint32_t seed = 1; seed <= 100; ++seed) {
        const bench::Trial trial = bench::draw_trial(seed);
        const Experiment& experiment = trial.experiment;
        for (const Defect& defect : experiment.defects) {
            kinds.insert(defect.kind);
        }
        frosty += experiment.site.coldest_c() < -5 ? 1 : 0;
        mixed += experiment.variety.value().other_make.empty() ? 0 : 1;
        combined += trial.never_full() && experiment.defects.size() > 1 ? 1 : 0;
    }
    EXPECT_EQ(kinds.size(), 6);
    EXPECT_THAT((std::array{frosty, mixed, combined}), testing::Each(testing::Gt(2)));
}

}  // namespace
}  // namespace cellkeeper::study
