#include <algorithm>

#include <gmock/gmock.h>

#include "bench/report.hpp"
#include "bench/rivals.hpp"
#include "bench/voltage_check.hpp"
#include "study/truth.hpp"
#include "text/csv.hpp"

namespace cellkeeper::bench {
namespace {

using testing::HasSubstr;

const std::filesystem::path measured_data = CELLKEEPER_SOURCE_DIR "/../shared/data";

const Scenario& scenario_named(std::string_view name) {
    return *std::ranges::find(scenarios(), name, &Scenario::name);
}

/// Each cell's self-discharge in % a month, rising.
std::vector<double> losses_pct(std::string_view scenario) {
    std::vector<double> losses;
    for (const auto& cell : study::draw_cells(scenario_named(scenario).recipe, 16, 100, 3).traits) {
        losses.push_back(cell.self_discharge_a * 720);
    }
    std::ranges::sort(losses);
    return losses;
}

TEST(Scenarios, HaveTheSpreadsThatTheyState) {
    const auto drifting = losses_pct("drift-swiss");
    EXPECT_NEAR(drifting.back() - drifting.front(), 1, 1e-9);
    EXPECT_NEAR(losses_pct("leaky-swiss").back() - drifting.back(), 2, 1e-9);
    EXPECT_EQ(losses_pct("balanced").front(), losses_pct("balanced").back());

    const study::Home home = study::Home::synthetic(1);
    for (const Scenario& scenario : scenarios()) {
        const study::Simulation simulation(experiment_of(scenario), home);
        EXPECT_NEAR(study::Truth(simulation.battery()).spread_ah(), scenario.name == "new" ? 14 : 0,
                    1e-9);
    }
}

TEST(Runs, OnlyBleedingMakesUpForDrift) {
    const study::Home home = study::Home::synthetic(1);
    bench::Run none{.scenario = &scenario_named("nmc"), .strategy = "none"};
    bench::Run oracle{.scenario = none.scenario, .strategy = "oracle"};
    perform(none, home, {.days = 4, .step_s = 60});
    perform(oracle, home, {.days = 4, .step_s = 60, .trace = true});
    EXPECT_EQ(none.figures.burnt_pct, 0);
    // 1 % a month at 25 °C is 0.09 % in four days at 19 °C.
    EXPECT_NEAR(none.figures.final_spread_pct, 0.09, 0.02);
    EXPECT_LT(oracle.figures.final_spread_pct, 0.04);
    EXPECT_GT(oracle.figures.usable_pct, none.figures.usable_pct);
    EXPECT_EQ(std::ranges::count(oracle.traces.days, '\n'), 4 * 7);
}

bool wants_second_cell(Strategy& rule, double current_a, double second_v, Duration at) {
    Activity activity(280);
    activity.observe(current_a, VescRule::max_current_a);
    std::array<Wish, 2> wishes;
    rule.propose({Policy{}, activity, std::array{3.33, second_v}, Estimate{}, {}, Instant(at)},
                 wishes);
    return wishes[1].wanted();
}

TEST(Rivals, FollowTheirRules) {
    LibreSolarRule libresolar(Chemistry::lfp);
    EXPECT_FALSE(wants_second_cell(libresolar, 0, 3.341, 0min));
    EXPECT_FALSE(wants_second_cell(libresolar, 0, 3.341, 29min));
    EXPECT_TRUE(wants_second_cell(libresolar, 0, 3.341, 30min));
    EXPECT_FALSE(wants_second_cell(libresolar, 0, 3.340, 31min));
    EXPECT_FALSE(wants_second_cell(libresolar, 2, 3.341, 32min));
    EXPECT_FALSE(wants_second_cell(libresolar, 0, 3.341, 33min));

    VescRule vesc(Chemistry::lfp);
    EXPECT_FALSE(wants_second_cell(vesc, 2, 3.345, 0s));
    EXPECT_TRUE(wants_second_cell(vesc, 2, 3.346, 0s));
    EXPECT_TRUE(wants_second_cell(vesc, -2, 3.339, 0s));
    EXPECT_FALSE(wants_second_cell(vesc, 2, 3.338, 0s));
    EXPECT_FALSE(wants_second_cell(vesc, 4, 3.400, 0s));
}

TEST(Report, GivesEachTargetItsVerdict) {
    const auto result = [](std::string_view scenario, std::string_view strategy, double usable_pct,
                           double burnt_pct) {
        return bench::Run{.scenario = &scenario_named(scenario),
                          .strategy = strategy,
                          .figures = {.usable_pct = usable_pct, .burnt_pct = burnt_pct},
                          .daily_usable_pct = std::vector(73, usable_pct),
                          .leaky_cell = 2,
                          .namings = {{2, true, 40}, {5, false, 9}}};
    };
    const std::vector runs{
        result("new", "none", 90, 0),        result("new", "vesc", 99.8, 50),
        result("new", "oracle", 100, 50),    result("new", "adaptive", 99.5, 50),
        result("new", "adaptive", 99.7, 70), result("balanced", "adaptive", 100, 0.03)};
    const std::string targets = targets_table(runs);
    EXPECT_THAT(targets, HasSubstr("behind the oracle | 0.400 | 0.5 | met"));
    EXPECT_THAT(targets, HasSubstr("rival, vesc | 0.200 | 0.1 | **missed**"));
    EXPECT_THAT(targets, HasSubstr("oracle's burn | 1.200 | 1.15 | **missed**"));
    EXPECT_THAT(targets, HasSubstr("burnt a year | 0.150 | 0.1 | **missed**"));
    EXPECT_THAT(results_table(runs), HasSubstr("| new | adaptive | 99.60 | 99.50 | 60.00 |"));
    EXPECT_THAT(results_table(runs), HasSubstr("the leaky cell in 2 of 2 by day 40 | 2 sound"));
}

TEST(MeasuredData, TheLfpModelGivesBothBranchesOfThe280AhCell) {
    if (!std::filesystem::exists(measured_data)) {
        GTEST_SKIP() << "no measured data";
    }
    const sim::CellModel model = sim::realistic_cell(Chemistry::lfp);
    const double drop_v = 0.1 * model.lasting_resistance_ohm_ah();
    int compared = 0;
    for (CsvReader table(measured_data / "ocv_lfp_280ah.csv", "soc"); table.next_row();) {
        if (const double soc = table.number(0); soc >= 0.1 && soc <= 0.95) {
            EXPECT_NEAR(model.rest_voltage_v(soc, 1) + drop_v, table.number(1), 0.005) << soc;
            EXPECT_NEAR(model.rest_voltage_v(soc, -1) - drop_v, table.number(2), 0.005) << soc;
            ++compared;
        }
    }
    EXPECT_GT(compared, 80);
}

TEST(MeasuredData, ThePublishedVoltageErrorsAreCurrent) {
    if (!std::filesystem::exists(measured_data)) {
        GTEST_SKIP() << "no measured data";
    }
    EXPECT_THAT(read_file(CELLKEEPER_SOURCE_DIR "/docs/evidence.md", 100'000),
                HasSubstr(voltage_table(check_voltages(measured_data))));
}

}  // namespace
}  // namespace cellkeeper::bench
