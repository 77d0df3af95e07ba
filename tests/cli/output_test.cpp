#include <gmock/gmock.h>

#include "cli/client/balance.hpp"
#include "cli/client/dashboard.hpp"
#include "cli/client/pack_record.hpp"
#include "cli/client/policy.hpp"
#include "cli/client/status.hpp"
#include "cli/common/json.hpp"
#include "core/units.hpp"

namespace cellkeeper::cli {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

constexpr Style ascii{};
constexpr Style utf8{.unicode = true};

Value count(std::uint64_t number) {
    return number;
}

/// The changes hide the properties of the same name.
Pack garage(Record changes = {}) {
    changes.insert(changes.end(), {{"State", "online"},
                                   {"Chip", "bq76905"},
                                   {"Chemistry", "lfp"},
                                   {"Capacity", 100.0},
                                   {"CellCount", count(3)},
                                   {"CellVoltages", List{3.405, 3.44, 3.42}},
                                   {"Voltage", 10.27},
                                   {"Current", 1.5},
                                   {"Temperatures", List{21.5}},
                                   {"DieTemperature", 30.0},
                                   {"ChargeFet", "on"},
                                   {"DischargeFet", "off"},
                                   {"ActiveCells", List{count(2)}},
                                   {"Reasons", List{"lowest", "35 mV high", "waiting"}}});
    const Record policy{{"MaxCells", count(2)}, {"Mode", "auto"},        {"Novelty", 1.5},
                        {"StartDelta", 0.02},   {"Strategy", "voltage"}, {"WhenResting", true}};
    return {"garage", {{"Pack", changes}, {"Policy", policy}}};
}

Pack offline_garage() {
    return garage({{"State", "offline"},
                   {"Problem", "no answer"},
                   {"CellVoltages", List{}},
                   {"Voltage", unknown},
                   {"Current", unknown},
                   {"Temperatures", List{unknown}},
                   {"DieTemperature", unknown},
                   {"ActiveCells", List{}},
                   {"Reasons", List{}}});
}

TEST(Status, ShowsAPackAtAGlance) {
    EXPECT_EQ(render(status_lines({garage()}), utf8),
              "garage: online (bq76905, 3 lfp cells, 100 Ah)\n"
              "  voltage 10.27 V  current +1.50 A  spread 35 mV  lowest 3.405 V (cell 1)\n"
              "  highest 3.440 V (cell 2)  temperature 21.5 °C  die 30.0 °C  charge FET on\n"
              "  discharge FET off  no alarms\n"
              "  cell  voltage   reason (* bleeding)\n"
              "     1  3.405 V   lowest\n"
              "     2  3.440 V * 35 mV high\n"
              "     3  3.420 V   waiting\n");
}

TEST(Status, ShowsLimitsOnlyIfConfigured) {
    Pack pack = garage({});
    pack.interfaces["Limits"] = {{"Configured", false}};
    EXPECT_FALSE(render(status_lines({pack}), ascii).contains("limits"));
    pack.interfaces["Limits"] = {{"Configured", true},
                                 {"Stage", std::string("holding")},
                                 {"ChargeVoltage", 10.5},
                                 {"ChargeCurrent", 12.5},
                                 {"ChargeReason", std::string("a cell is high")},
                                 {"DischargeCurrent", 80.0}};
    EXPECT_THAT(render(status_lines({pack}), ascii),
                HasSubstr("  limits: holding at 10.50 V, in 12.5 A (a cell is high), out 80 A\n"));
}

TEST(Status, ShowsTheGaugeAndTheTimeLeft) {
    Pack pack = garage({{"RemainingTime", List{0.0, 9000.0, unknown}}});
    pack.interfaces["Gauge"] = {{"StateOfCharge", 63.21},
                                {"StateOfChargeUncertainty", 1.5},
                                {"CellStateOfCharge", List{63.0, 100.0, unknown}},
                                {"EnergyIn", 12340.0}};
    pack.interfaces["Overview"] = {
        {"TimeToFull", 5400.0}, {"EnergyInToday", 2500.0}, {"EnergyOutToday", 40.0}};
    EXPECT_THAT(render(status_lines({pack}), ascii),
                AllOf(HasSubstr("full in 1.5 h"), HasSubstr("today 2.50 kWh in, 0.04 kWh out"),
                      HasSubstr("charge 63.2 % +-1.5  energy in 12.34 kWh  energy out -"),
                      HasSubstr("  cell  voltage    charge  reason (* bleeding)\n"
                                "     1  3.405 V    63.0 %  lowest\n"
                                "     2  3.440 V * 100.0 %  35 mV high (2.5 h left)\n"
                                "     3  3.420 V         -  waiting\n")));
    EXPECT_THAT(render(dashboard({pack}, ascii, {}), ascii),
                HasSubstr("# 100.0 %  35 mV high (2.5 h left)\n"));
}

TEST(Status, GivesEachNoticeWithItsAdviceAndMarksItsCells) {
    const Record leak{{"severity", "critical"},
                      {"text", "It leaks."},
                      {"advice", "Look."},
                      {"cells", List{count(1), count(3)}}};
    const Record full{{"severity", "info"}, {"text", "It is full."}, {"cells", List{count(2)}}};
    EXPECT_THAT(render(status_lines({garage({{"Notices", List{leak, full}}})}), ascii),
                AllOf(HasSubstr("  It leaks. Look.\n  It is full.\n"), HasSubstr("  !  1  3.405 V"),
                      HasSubstr("\n     2  3.440 V"), HasSubstr("  !  3  3.420 V")));
}

TEST(Status, ShowsWhatIsUnknownAsADash) {
    EXPECT_THAT(render(status_lines({offline_garage()}), utf8),
                AllOf(HasSubstr("problem: no answer"), HasSubstr("     3        -\n"),
                      HasSubstr("voltage -  current -  spread -  temperature -  die -"),
                      Not(HasSubstr("no alarms"))));
    const Pack one_unknown = garage({{"CellVoltages", List{3.4, unknown, 3.4}}});
    EXPECT_THAT(render(status_lines({one_unknown}), utf8), HasSubstr("spread -"));
}

TEST(Status, NamesAlarmsInhibitorsAndRequests) {
    const Pack pack = garage({{"Alarms", List{"wiring"}},
                              {"Inhibitors", List{"too-hot", "wiring"}},
                              {"RequestedCells", List{count(1), count(3)}}});
    EXPECT_THAT(render(status_lines({pack}), utf8),
                AllOf(HasSubstr("alarms: wiring\n  inhibitors: too-hot, wiring\n"),
                      HasSubstr("manual request: cells 1, 3"), Not(HasSubstr("no alarms"))));
}

TEST(Output, HoldsNoControlCharacterFromTheBus) {
    const std::string text = "a\033[2J\r\n\x7F\u009B";
    const Packs packs{garage({{"Problem", text}, {"Chip", text}, {"Reasons", List{text}}})};
    for (const std::string& output :
         {render(status_lines(packs), utf8), render(dashboard(packs, utf8, {}), utf8),
          render(Line{log_line(packs[0])}, utf8), json_line(to_record(packs))}) {
        EXPECT_EQ(output.find_first_of("\033\r\x7F\x9B"), std::string::npos) << output;
        EXPECT_THAT(output, HasSubstr("[2J"));
    }
}

TEST(Output, SuitsTheTerminal) {
    const Line line{"21 °C in Köln", Tone::heading};
    EXPECT_EQ(render(line, utf8, 13), "21 °C in Köln");
    EXPECT_EQ(render(line, utf8, 12), "21 °C in Kö…");
    EXPECT_EQ(render(line, ascii), "21 C in K?ln");
    EXPECT_EQ(render(Line{format_quantity(100e-6, Unit::volt)}, ascii), "100 uV");
    EXPECT_EQ(render(line, ascii, 7), "21 C...");
    EXPECT_EQ(render(line, {.colour = true}, 7), "\033[1m21 C...\033[m");
}

TEST(Json, FollowsThePropertiesAndHasNullForUnknown) {
    const Pack pack{"shed",
                    {{"Balancer", {{"ActiveCells", List{count(2)}}}},
                     {"Gauge", {{"StateOfCharge", 50.5}}},
                     {"Pack", {{"CellVoltages", List{3.4, unknown}}, {"CRCErrors", count(7)}}},
                     {"Policy", {{"WhenResting", true}}}}};
    EXPECT_EQ(json_line(to_record(Packs{pack})),
              R"({"packs":{"shed":{"active_cells":[2],"gauge":{"state_of_charge":50.5},)"
              R"("cell_voltages":[3.4,null],"crc_errors":7,"policy":{"when_resting":true}}}})"
              "\n");
    EXPECT_EQ(json_line(to_record(Failure(Cause::refused, "too \"high\""))),
              R"({"error":"too \"high\"","cause":"refused"})"
              "\n");
}

TEST(Dashboard, StatesItsScaleAndMarksBleeding) {
    EXPECT_THAT(render(dashboard({garage()}, ascii, {.columns = 64}), ascii),
                HasSubstr("  bars 3.400 V to 3.440 V, * bleeding\n"
                          "   1  3.405 V   ##               lowest\n"
                          "   2  3.440 V * ################ 35 mV high\n"
                          "   3  3.420 V   ########         waiting\n"));
}

TEST(Dashboard, ShowsOneMillivoltButDoesNotMagnifyIt) {
    const Range scale = bar_scale({{.voltage_v = 3.400}, {.voltage_v = 3.401}});
    EXPECT_DOUBLE_EQ(scale.min, 3.39);
    EXPECT_DOUBLE_EQ(scale.max, 3.41);
    EXPECT_EQ(bar(0.50, 4, utf8), "██  ");
    EXPECT_EQ(bar(0.55, 4, utf8), "██▎ ");
}

TEST(Dashboard, HasNoBarsWithoutReadings) {
    EXPECT_THAT(render(dashboard({offline_garage()}, ascii, {}), ascii),
                AllOf(Not(HasSubstr("#")), Not(HasSubstr("bars")), HasSubstr("no answer")));
}

TEST(Dashboard, FitsAnyWindow) {
    const Packs packs(2, garage({{"CellCount", count(16)}, {"CellVoltages", List(16, 3.3)}}));
    for (const std::size_t rows : {1U, 2U, 10U, 24U, 50U}) {
        for (const std::size_t columns : {1U, 20U, 80U, 200U}) {
            const Lines lines = dashboard(packs, ascii, {columns, rows});
            EXPECT_LE(lines.size(), rows);
            for (const Line& line : lines) {
                EXPECT_LE(render(line, ascii, columns).size(), columns);
            }
        }
    }
    EXPECT_THAT(dashboard(packs, ascii, {80, 24}).back().text, HasSubstr("16  3.300 V"));
    EXPECT_THAT(dashboard(packs, ascii, {80, 10}).back().text, HasSubstr("more lines"));
}

TEST(Dashboard, WrapsTheReasonForBeingUnavailable) {
    const Failure failure(Cause::unavailable, "not running; start it");
    EXPECT_EQ(render(unavailable_lines(failure, {.columns = 16}), ascii),
              "unavailable\n  not running;\n  start it\n");
    EXPECT_EQ(unavailable_lines(failure, {16, 2}).size(), 2);
}

TEST(LogLine, HoldsAWholePack) {
    EXPECT_THAT(log_line(garage({{"Inhibitors", List{"too-hot"}}})),
                AllOf(HasSubstr("garage: online; cells 3.405 3.440* 3.420 V; bleeding cell 2; "),
                      HasSubstr("; inhibitors: too-hot")));
    EXPECT_THAT(log_line(offline_garage()), HasSubstr("offline; cells - - - V; bleeding none"));
}

TEST(PolicyLines, HaveUnitsAndTheOrderOfTheFile) {
    EXPECT_EQ(render(policy_lines({garage()}, {}), utf8),
              "mode         = auto\n"
              "strategy     = voltage\n"
              "start_delta  = 20 mV\n"
              "max_cells    = 2\n"
              "when_resting = true\n"
              "novelty      = 1.5\n");
    EXPECT_EQ(render(policy_lines(Packs(2, garage()), {"max_cells"}), utf8),
              "garage:\n  max_cells = 2\ngarage:\n  max_cells = 2\n");
    EXPECT_THAT([] { select_settings({garage()}, {"max_cell"}); },
                testing::ThrowsMessage<Failure>(HasSubstr("max_cells")));
}

TEST(ManualRequest, SaysWhatWasAskedAndWhatHoldsIt) {
    const BalanceRequest request{.cells = {1, 3}, .seconds = 600};
    EXPECT_EQ(render(balance_lines(garage(), request), utf8),
              "garage: asked to bleed cells 1, 3 for 10 min.\n");
    EXPECT_THAT(render(balance_lines(garage({{"Inhibitors", List{"too-hot"}}}), request), utf8),
                HasSubstr("Held by too-hot"));
}

TEST(ManualRequest, StopSaysWhetherTheStrategyCarriesOn) {
    EXPECT_THAT(
        render(stop_lines(garage({{"RequestedCells", List{count(3)}}}), BusKind::system), utf8),
        AllOf(HasSubstr("ended the manual request for cell 3"),
              HasSubstr("cellctl --pack garage policy mode=off")));
    EXPECT_EQ(render(stop_lines(garage({{"Mode", "off"}}), BusKind::system), utf8),
              "garage: no manual request is in force.\nAutomatic balancing is off.\n");
}

TEST(BusErrors, SayWhatToDo) {
    for (const auto& [name, cause, part] : std::vector<std::tuple<std::string, Cause, std::string>>{
             {"org.freedesktop.DBus.Error.NameHasNoOwner", Cause::unavailable, "systemctl start"},
             {"org.freedesktop.DBus.Error.Timeout", Cause::unavailable, "journalctl"},
             {"org.freedesktop.DBus.Error.AccessDenied", Cause::denied, "group cellkeeper"},
             {"org.cellkeeper.Bms1.Error.InvalidValue", Cause::refused, "its own words"},
             {"org.example.Odd", Cause::failed, "its own words (org.example.Odd)"}}) {
        const Failure failure = explain_bus_error(BusKind::system, name, "its own words");
        EXPECT_EQ(failure.cause(), cause) << name;
        EXPECT_THAT(failure.what(), HasSubstr(part));
    }
}

}  // namespace
}  // namespace cellkeeper::cli
