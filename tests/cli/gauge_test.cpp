#include "cli/gauge/gauge.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "chips/gauge/tuning.hpp"
#include "cli/common/json.hpp"
#include "cli/plan/plan.hpp"
#include "cli/plan/plan_advice.hpp"
#include "cli/simulate/simulate.hpp"
#include "cli/simulate/simulate_output.hpp"
#include "config/load.hpp"

namespace cellkeeper::cli::gauge_commands {
namespace {

using testing::Contains;
using testing::FieldsAre;
using testing::HasSubstr;
using testing::Optional;
using testing::ThrowsMessage;

PackConfig gauge_pack(std::string_view chip, std::string_view circuit = "") {
    const std::string file = fmt::format(
        "[pack.a]\nchip = '{}'\ncells = 2\ndevice = 'sim'\nchemistry = 'nmc'\ncapacity = 3\n"
        "circuit = {{{}}}\n",
        chip, circuit);
    return parse_config(file, "f").packs.at(0);
}

TEST(GaugePlan, GivesTisBalanceTimes) {
    for (const char* chip : {"bq40z50", "bq28z610"}) {
        EXPECT_THAT(plan_balance_times(gauge_pack(chip), 3.7),
                    Optional(FieldsAre(
                        3.7, 389, 519,
                        "cellctl gauge --pack a bal_time_cell_1=389 bal_time_other_cells=519")));
    }
    EXPECT_FALSE(plan_balance_times(gauge_pack("bq4050"), 3.7));
}

TEST(GaugePlan, PrintsThemAsTextAndJson) {
    PackPlan plan = make_plan(gauge_pack("bq40z50"), 3.9);
    plan.balance_times = plan_balance_times(plan.config, 3.7);
    EXPECT_THAT(render(plan_lines({plan}), {}),
                testing::AllOf(HasSubstr("389 s for cell 1, 519 s for the others, at 3.70 V"),
                               HasSubstr("\n  cellctl gauge --pack a ")));
    EXPECT_THAT(json_line(plan_record({plan})),
                HasSubstr(R"("bal_time_per_mah":{"cell_1":389,"other_cells":519,)"));
}

TEST(GaugePlan, PutsAnExternalResistorInParallelWithAPmosOnCellOne) {
    for (const std::string kind : {"nmos", "pmos"}) {
        const PackConfig pack =
            gauge_pack("bq40z50", "kind = '" + kind + "', bleed_resistance = 100");
        // 75 and 80 ohm
        EXPECT_THAT(plan_balance_times(pack, 3.7), Optional(FieldsAre(3.7, 97, 104, testing::_)));
        EXPECT_THAT(board_advice(make_plan(pack, 3.7)),
                    Contains(FieldsAre("first-cell-pmos", HasSubstr("PMOS"))));
    }
}

TEST(GaugePlan, LeavesOutWhatOnlyTheHostsGuardWouldDo) {
    const std::string text = render(plan_lines({make_plan(gauge_pack("bq4050"), 3.7)}), {});
    EXPECT_THAT(text, HasSubstr("75.0 %"));
    EXPECT_THAT(text, testing::Not(testing::AnyOf(HasSubstr("at once"), HasSubstr("nan"))));
    EXPECT_THAT(json_line(plan_record({make_plan(gauge_pack("bq4050"), 3.7)})),
                HasSubstr(R"("safe_cells":null,"die_rise":null,"die_rise_per_cell":null)"));
}

TEST(GaugeSimulation, IsRefused) {
    EXPECT_THAT([] { return simulate(gauge_pack("bq40z50"), {}, {}); },
                ThrowsMessage<Failure>(HasSubstr("its own firmware")));
}

TEST(GaugeCommand, TakesNumbersFlagsAndAKey) {
    const auto request =
        parse_tuning_request({.words = {"Configuration=0x07", "at_rest=TRUE", "start_delta_mv=5"},
                              .key = "0x1234,ABCD"});
    EXPECT_THAT(request.assignments, testing::ElementsAre(FieldsAre("configuration", 7, false),
                                                          FieldsAre("at_rest", 1, true),
                                                          FieldsAre("start_delta_mv", 5, false)));
    EXPECT_THAT(request.key, FieldsAre(0x1234, 0xABCD));
    EXPECT_FALSE(parse_tuning_request({}).may_unseal());
    EXPECT_TRUE(parse_tuning_request({.key = "100,2"}).may_unseal());
}

TEST(GaugeCommand, RefusesMalformedWords) {
    for (const char* word : {"start_delta_mv", "start_delta_mv=", "start_delta_mv=1.5",
                             "start_delta_mv=5mV", "start_delta_mv=nan"}) {
        EXPECT_THROW(parse_tuning_request({.words = {word}}), Failure) << word;
    }
    for (const char* key : {"", "04143672", "0414,", "10414,3672", "1,2,3", "-1,2", "0010,0010"}) {
        EXPECT_THROW(parse_tuning_request({.key = key}), Failure) << key;
    }
}

}  // namespace
}  // namespace cellkeeper::cli::gauge_commands
