// Verdicts, the report, and logs with long steps.

#include <string>
#include <vector>

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "cli/replay/replay.hpp"
#include "cli/replay/report_page.hpp"
#include "cli/replay/verdicts.hpp"
#include "estimate/ocv_curve.hpp"
#include "support/config_files.hpp"
#include "text/date_time.hpp"

namespace cellkeeper::cli {
namespace {

using testing::HasSubstr;
using testing::Not;

class ReplayReport : public testing::Test {
protected:
    /// Of a pack of 100 Ah.
    ReplaySummary replay(const std::string& log, const std::string& chemistry = "nmc",
                         const LogOptions& options = {}) {
        write_file_atomically(directory.path / "log.csv", log);
        const auto trace = [this](const LogRow& row, const Estimate& estimate) {
            if (row.is_usable()) {
                traces.add(row, estimate);
            }
        };
        return replay_log(pack_of(replaced(minimal_file, "lfp", chemistry)).hardware,
                          directory.path / "log.csv", trace, options);
    }

    /// Six NMC cells that swing by 20 %. The faults are in cells 2 and 5.
    static std::string swinging_log(int minutes, double shortfall, double joint_ohm) {
        const OcvCurve curve = OcvCurve::built_in(Chemistry::nmc).value();
        std::string log = "Minutes,Amps,Cell 1,Cell 2,Cell 3,Cell 4,Cell 5,Cell 6\n";
        double charge = 0.5;
        for (int minute = 0; minute < minutes; ++minute) {
            const double current_a = (minute / 40 % 2 == 0 ? 1 : -1) * (minute % 10 < 5 ? 45 : 15);
            charge += current_a / 6000;
            log += fmt::format("{},{}", minute, current_a);
            for (int cell = 1; cell <= 6; ++cell) {
                log +=
                    fmt::format(",{:.3f}", curve.voltage_v(charge - (cell == 2 ? shortfall : 0)) +
                                               current_a * (0.001 + (cell == 5 ? joint_ohm : 0)));
            }
            log += '\n';
        }
        return log;
    }

    /// Two cells at 3.7 V that discharge at 1 A for steps 2 to 5 and 8 of 10.
    static std::string history_export(double step_s, const std::string& tail_headings,
                                      const std::string& tail) {
        std::string log =
            "time_utc,spread_v,lowest_cell_v,highest_cell_v,state_of_charge_pct,power_w,"
            "temperature_c,bleeding_cells,cell_1_voltage_v,cell_2_voltage_v,cell_1_bled_ah,"
            "cell_2_bled_ah" +
            tail_headings + "\r\n";
        for (int step = 0; step < 10; ++step) {
            const bool is_recorded = (step >= 2 && step <= 5) || step == 8;
            log += format_date_time(1'767'225'600 + step * step_s) + ":00Z";
            log += is_recorded ? ",0,3.7,3.7,50,-7.4,20,0,3.7,3.7,0,0" + tail + "\r\n"
                               : ",,,,,,,,,,,\r\n";
        }
        return log;
    }

    ScratchDirectory directory;
    LogTraces traces;
};

TEST_F(ReplayReport, NamesEachFaultyCellAndWhatToDo) {
    const ReplaySummary summary = replay(swinging_log(400, 0.07, 0.0015));
    const Verdicts verdicts = judge_cells(summary);
    EXPECT_EQ(verdicts.headline, "cell 2: low; cell 5: high resistance");
    EXPECT_EQ(verdicts.cells[0].judgement, Judgement::no_fault_found);
    EXPECT_EQ(verdicts.cells[1].judgement, Judgement::fault);
    EXPECT_NEAR(verdicts.cells[1].charge_lead, -0.07, 0.02);
    EXPECT_THAT(report_page({}, summary, traces), HasSubstr("Check its terminals and busbar"));
}

TEST_F(ReplayReport, ClearsCellsOnlyOfWhatTheLogCanShow) {
    const Verdicts long_enough = judge_cells(replay(swinging_log(400, 0, 0)));
    EXPECT_EQ(long_enough.headline, "no fault found in charge or resistance");
    EXPECT_THAT(long_enough.checks[1].lack, HasSubstr("at least 28 days"));

    const Verdicts too_short = judge_cells(replay(swinging_log(5, 0, 0)));
    EXPECT_EQ(too_short.headline, "the log is too short to tell");
    EXPECT_EQ(too_short.cells[0].judgement, Judgement::cannot_tell);
    EXPECT_THAT(judge_cells(replay("Time,Amps,Volts\n0,0,3.7\n")).headline,
                HasSubstr("a single cell"));
}

TEST_F(ReplayReport, TellsFindingsThatHaveEndedFromThoseThatLast) {
    ReplaySummary summary = replay(swinging_log(5, 0, 0));
    summary.ever_named.leaking_cells = summary.last.leaking_cells = CellSet::numbered({1});
    summary.ever_named.rising_resistance_cells = CellSet::numbered({3});
    const Verdicts verdicts = judge_cells(summary);
    EXPECT_EQ(verdicts.headline, "cell 1: leaking; cell 3: rising resistance for a while");
    EXPECT_EQ(verdicts.cells[2].judgement, Judgement::earlier_fault);
}

TEST_F(ReplayReport, SuspectsACellThatStaysOnThePlateau) {
    const Verdicts verdicts =
        judge_cells(replay("Time,Amps,C1,C2,C3\n0,2,3.5,3.36,3.52\n10,2,3.52,3.36,3.55\n", "lfp"));
    EXPECT_EQ(verdicts.headline, "cell 2: may be low");
    EXPECT_EQ(verdicts.cells[1].judgement, Judgement::suspect);
}

TEST_F(ReplayReport, EscapesTheUsersTextAndNeedsNoOtherFile) {
    const ReplaySummary summary =
        replay("Time,Amps,<img>Cell 1,<img>Cell 2,<img>Cell 3\n0,0,3.7,3.7,0\n");
    const std::string page = report_page({.log_name = "<script>\"&\x1b.csv"}, summary, traces);
    EXPECT_THAT(page, HasSubstr("&#60;script&#62;&#34;&#38;"));
    for (const char* text : {"<img", "<script", "\x1b", "src=", "href=", "url(", "nan"}) {
        EXPECT_THAT(page, Not(HasSubstr(text)));
    }
}

TEST_F(ReplayReport, StaysSmallAndKeepsThePeaksOfALongLogOfManyCells) {
    ReplaySummary summary{.capacity_ah = 100};
    summary.last.cells.resize(CellSet::capacity);
    summary.layout.cell_names.assign(CellSet::capacity, std::string(150, '<'));
    LogRow row{.voltages_v = std::vector(CellSet::capacity, 3.3)};
    for (int count = 0; count < 1400; ++count) {
        row.time_s = count * 4096.0;
        row.current_a = count == 777 ? 90 : 1;
        traces.add(row, summary.last);
    }
    EXPECT_LE(traces.slices().size(), 100);
    EXPECT_EQ(traces.total().current_a.highest, 90);
    EXPECT_LT(report_page({}, summary, traces).size(), 1'000'000);
}

TEST_F(ReplayReport, CountsTheChargeInEachSpanOfTheHistory) {
    for (const double step_s : {1800, 21'600}) {
        const std::string recorded = fmt::format(",-1,{}", step_s);
        // As version 2 exports its own rows and upgraded ones, and as version 1 exported them.
        for (const std::string& log : {history_export(step_s, ",current_a,recorded_s", recorded),
                                       history_export(step_s, ",current_a,recorded_s", ",,"),
                                       history_export(step_s, "", "")}) {
            const ReplaySummary summary = replay(log);
            EXPECT_EQ(summary.glitches, 0);
            EXPECT_EQ(summary.gaps, 1);
            EXPECT_NEAR(summary.last.energy_out_wh / (5 * 7.4 * step_s / 3600), 1, 0.03) << log;
        }
    }
    const ReplaySummary partly =
        replay(history_export(21'600, ",current_a,recorded_s", ",-1,3600"));
    EXPECT_NEAR(partly.coverage.energy_out_wh, 5 * 7.4, 0.01);
}

TEST_F(ReplayReport, BridgesTheStepsOfASlowLoggerButNotInOurOwnFormatUnlessAsked) {
    const std::string rows = "\n0,-1,3.7\n900,-1,3.7\n1800,-1,3.7\n9000,-1,3.7\n";
    EXPECT_EQ(replay("Seconds,Amps,Volts" + rows).gaps, 1);
    EXPECT_NEAR(replay("Seconds,Amps,Volts" + rows).last.energy_out_wh, 1.85, 0.05);
    EXPECT_EQ(replay("time_s,current_A,voltage_V" + rows).gaps, 3);
    EXPECT_EQ(replay("time_s,current_A,voltage_V" + rows, "nmc", {.max_gap_s = 1000}).gaps, 1);
}

TEST_F(ReplayReport, TakesThePlaceOfNoInput) {
    const std::string log = directory.path / "log.csv";
    write_file_atomically(log, "time_s,current_A,voltage_V\n0,0,3.3\n");
    const auto overwrite = [&] { run(ReplayOptions{.log_file = log, .report_file = log}, {}); };
    EXPECT_THAT(overwrite, testing::ThrowsMessage<Failure>(HasSubstr("is an input")));
}

}  // namespace
}  // namespace cellkeeper::cli
