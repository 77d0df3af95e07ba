#include "cli/plan/plan.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "cli/arguments.hpp"
#include "cli/common/json.hpp"
#include "cli/plan/plan_advice.hpp"
#include "config/load.hpp"

namespace cellkeeper::cli {
namespace {

using testing::HasSubstr;

constexpr auto example_file = CELLKEEPER_SOURCE_DIR "/daemon/cellkeeper.example.toml";

PackPlan plan_for(std::string_view chip, std::size_t cells, std::string_view more = "",
                  double cell_v = 3.6) {
    const std::string file = fmt::format(
        "[pack.a]\nchip = '{}'\ncells = {}\ndevice = 'sim'\nchemistry = 'lfp'\ncapacity = 100\n"
        "shunt = 0.001\n{}\n",
        chip, cells, more);
    return make_plan(parse_config(file, "f").packs.at(0), cell_v);
}

auto fails_with(int exit_code, const std::string& part) {
    return testing::Throws<Failure>(
        testing::AllOf(testing::Property(&Failure::cause, Cause{exit_code}),
                       testing::Property(&Failure::what, HasSubstr(part))));
}

std::vector<std::string> topics_of(const PackPlan& plan) {
    std::vector<std::string> topics;
    std::ranges::transform(board_advice(plan), std::back_inserter(topics), &Advice::topic);
    return topics;
}

TEST(Plan, GivesTisFiguresForTheChains) {
    const PackPlan internal = plan_for("bq79616", 192, "circuit.input_resistance = 7.25", 4.2);
    EXPECT_NEAR(internal.cells[100].on_current_a, 0.240, 1e-6);
    EXPECT_NEAR(internal.errors.shared_lead_v, 0.048, 1e-6);
    EXPECT_LT(plan_lines({internal}).size(), 20U);
    EXPECT_EQ(plan_for("bq79616", 192).safe_cells, 12U * 8);
    EXPECT_THAT(topics_of(plan_for("bq79616", 16)), testing::IsEmpty());
    EXPECT_THAT(
        topics_of(plan_for("bq79616", 16, "circuit = { kind = 'nmos', bleed_resistance = 10 }")),
        testing::Contains("gate-spike"));

    const PackPlan external = plan_for("bq76pl455a", 16, "circuit.bleed_resistance = 40", 4.0);
    EXPECT_NEAR(external.cells[3].on_current_a, 0.100, 0.0001);
    EXPECT_NEAR(external.errors.gate_resistor_v, 0.004, 1e-6);
    EXPECT_EQ(external.drive_v, 4.0);
    EXPECT_THROW(plan_for("bq76pl455a", 16, "circuit.kind = 'internal'"), ConfigError);
}

TEST(Plan, MatchesTheDutiesThatTiMeasuredOnABq76952) {
    const std::vector<std::pair<std::string, std::vector<double>>> measured{
        {"inputs = [1, 2, 3, 4, 16]\nloop_slow = 0", {89.4, 84.5, 84.4, 25.9, 31.7}},
        {"inputs = [1, 2, 3, 4, 16]\nloop_slow = 3", {98.8, 98.1, 98.0, 90.2, 90.4}},
        {"inputs = [1, 2, 8, 9, 16]\nloop_slow = 0", {89.7, 58.1, 58.1, 52.8, 57.6}},
        {"inputs = [1, 2, 8, 9, 16]\nloop_slow = 3", {98.7, 94.9, 94.9, 94.2, 94.3}},
    };
    for (const auto& [keys, percents] : measured) {
        const PackPlan plan = plan_for("bq76952", 5, keys);
        for (std::size_t cell = 0; cell < percents.size(); ++cell) {
            EXPECT_NEAR(100 * plan.cells.at(cell).duty, percents[cell], 2.5)
                << keys << ", " << cell;
        }
    }
}

TEST(Plan, FindsALayoutAtLeastAsGoodAsTis) {
    const LoopPlan best =
        plan_for("bq76952", 5, "inputs = [1, 2, 3, 4, 16]\nloop_slow = 0").recommended;
    EXPECT_EQ(best.timing.loop_slow, 3U);
    std::string inputs;
    for (const unsigned input : best.inputs) {
        inputs += fmt::format("{},", input);
    }
    for (const unsigned loop_slow : {0U, 3U}) {
        const auto worst_duty = [&](std::string_view layout) {
            const auto keys = fmt::format("inputs = [{}]\nloop_slow = {}", layout, loop_slow);
            return plan_for("bq76952", 5, keys).configured.worst_duty();
        };
        EXPECT_GE(worst_duty(inputs), worst_duty("1, 2, 8, 9, 16"));
    }
}

TEST(Plan, KeepsTheConfiguredLayoutAmongEquals) {
    for (const unsigned gap : {5U, 9U}) {
        std::string inputs;
        for (unsigned input = 1; input <= 16; ++input) {
            inputs += input == gap ? "" : fmt::format("{},", input);
        }
        const PackPlan plan =
            plan_for("bq76952", 15, fmt::format("inputs = [{}]\nloop_slow = 0", inputs));
        EXPECT_EQ(plan.recommended.inputs, plan.configured.inputs);
        EXPECT_GT(plan.recommended.timing.bleeding_scan, plan.configured.timing.bleeding_scan);
    }
}

TEST(Plan, CountsABq7690xsSlots) {
    constexpr double slot_s = 0.00293;
    EXPECT_NEAR(to_seconds(plan_for("bq76907", 7).configured.timing.idle_scan) / slot_s, 8, 0.01);
    EXPECT_NEAR(to_seconds(plan_for("bq76907", 4).configured.timing.idle_scan) / slot_s, 5, 0.01);
    for (const auto& [loop_slow, idle_slots] : {std::pair{0, 8}, {1, 24}, {2, 56}, {3, 120}}) {
        const PackPlan plan =
            plan_for("bq76907", 7, fmt::format("balance_delay = 0\nloop_slow = {}", loop_slow));
        const double slots = to_seconds(plan.configured.timing.bleeding_scan) / slot_s;
        EXPECT_NEAR(slots, idle_slots + 8, 0.01);
        EXPECT_NEAR(slots * plan.cells[0].duty, idle_slots, 0.01);
    }
}

TEST(Plan, GivesTheMeanCurrentAndTheTimeForOnePercent) {
    const PackPlan plan = plan_for("bq76907", 4, "balance_delay = 0\nloop_slow = 1");
    const CellPlan& cell = plan.cells.at(1);
    EXPECT_EQ(cell.input, 3U);
    EXPECT_NEAR(cell.on_current_a, 0.030, 1e-9);
    EXPECT_NEAR(cell.mean_current_a, 0.0225, 1e-9);
    EXPECT_NEAR(cell.time_per_percent_s, 160'000, 0.01);
    EXPECT_THAT(
        json_line(plan_record({plan})),
        testing::ContainsRegex(
            R"(^\{"packs":\{"a":\{"cells":\[\{"input":1,"duty":0\.7[45][0-9]*,"current":0\.022)"));
    EXPECT_THAT(render(plan_lines({plan}), {}),
                testing::AllOf(
                    HasSubstr("   2      3   75.0 %     30.0 mA       22.5 mA     44.4 h\n"),
                    HasSubstr("loop_slow = 3 the worst cell's duty rises from 75.0 % to 93.8 %")));
}

TEST(Plan, TheSafeCountHeedsSpacingCountAndHeat) {
    const auto with_policy = [](const std::string& keys) {
        return plan_for("bq76907", 7, "[pack.a.policy]\n" + keys, 4.2);
    };
    EXPECT_EQ(with_policy("max_cells = 7\nmin_gap = 1").safe_cells, 4U);
    EXPECT_EQ(with_policy("max_cells = 7\nmin_gap = 2").safe_cells, 3U);
    EXPECT_EQ(with_policy("max_cells = 1").safe_cells, 1U);
    const PackPlan warm = with_policy("max_cells = 7\nmax_die_temperature = 55");
    EXPECT_EQ(warm.safe_cells, 2U);
    EXPECT_NEAR(warm.rise_k, 9.25, 0.01);
    EXPECT_NEAR(warm.idle_input_v, 4.2 + 2 * 20 * 0.035, 1e-9);
}

TEST(Plan, GivesOnlyTheAdviceThatApplies) {
    struct Case {
        std::string chip;
        std::string keys;
        std::vector<std::string> topics;
    };
    const std::string external = "bleed_resistance = 33\nkind = ";
    const std::vector<Case> cases{
        {"bq76907", "", {}},
        {"bq76907", "input_resistance = 10", {"input-resistance"}},
        {"bq76907", "top_input_resistance = 2000", {"input-resistance"}},
        {"bq76907", "[pack.a.policy]\nmax_die_temperature = 46", {"no-safe-cell"}},
        {"bq76907", external + "'bjt'", {}},
        {"bq76907", external + "'bjt'\n[pack.a.policy]\nmin_gap = 0", {"adjacent-cells"}},
        {"bq76907", external + "'nmos'", {"gate-threshold", "gate-zener"}},
        {"bq76907", external + "'nmos'\ngate_threshold = 1", {"gate-zener"}},
        {"bq76907", external + "'nmos'\ngate_threshold = 1.2", {"gate-drive", "gate-zener"}},
        {"bq76907", external + "'nmos'\ninput_resistance = 20", {"gate-drive", "gate-zener"}},
        {"bq76907", external + "'pmos'\ngate_threshold = 1", {"gate-zener", "prefer-nmos"}},
        {"bq76952", "input_resistance = 20", {}},
        {"bq76952", "input_resistance = 100", {"top-input"}},
        {"bq76952", "input_resistance = 100\ntop_input_resistance = 20", {}},
    };
    for (const Case& each : cases) {
        std::vector<std::string> topics;
        for (const Advice& advice :
             board_advice(plan_for(each.chip, 5, "[pack.a.circuit]\n" + each.keys))) {
            topics.push_back(advice.topic);
        }
        EXPECT_EQ(topics, each.topics) << each.chip << "\n" << each.keys;
    }
}

TEST(Plan, ACircuitThatOverloadsASwitchOrMixesKindsIsRefused) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"input_resistance = 4", "input_resistance: a full cell"},
        {"input_resistance = 4\nkind = 'nmos'\nbleed_resistance = 33", "a full cell"},
        {"input_resistance = 4\nkind = 'pmos'\nbleed_resistance = 33", "a full cell"},
        {"input_resistance = 6\ntop_input_resistance = 1", "top_input_resistance: a full cell"},
        // 94 mA without the base current
        {"input_resistance = 10\ntop_input_resistance = 1\nkind = 'bjt'\nbase_resistance = "
         "1\nbleed_resistance = 33",
         "a full cell"},
        {"gate_threshold = 1", "set kind to nmos or pmos"},
        {"kind = 'nmos'\nbleed_resistance = 33\ntransistor_gain = 50", "set kind to bjt"},
    };
    for (const auto& each : cases) {
        EXPECT_THAT([&] { plan_for("bq76952", 5, "[pack.a.circuit]\n" + each.first); },
                    testing::ThrowsMessage<ConfigError>(HasSubstr(each.second)))
            << each.first;
    }
}

TEST(Plan, TakesItsVoltageFromTheArgumentsOrTheChemistry) {
    const Invocation invocation =
        parse_arguments({"plan", "--config", example_file, "--cell-voltage", "3300mV"});
    EXPECT_EQ(make_plans(std::get<PlanOptions>(invocation.command), "garage").at(0).cell_v, 3.3);
    EXPECT_EQ(make_plans({example_file}, {}).at(0).cell_v, 3.4);
}

TEST(Plan, RefusesBadArgumentsAndFiles) {
    for (const char* voltage : {"", "nan", "-3", "3400", "3 A"}) {
        EXPECT_THAT([&] { make_plans({example_file, voltage}, {}); },
                    fails_with(2, "--cell-voltage: "));
    }
    EXPECT_THAT([] { make_plans({example_file}, "attic"); }, fails_with(2, "the file has: garage"));
    EXPECT_THAT(
        [] { run(PlanOptions{CELLKEEPER_SOURCE_DIR "/LICENSE"}, {.common = {.json = true}}); },
        fails_with(78, "LICENSE:1: "));
}

}  // namespace
}  // namespace cellkeeper::cli
