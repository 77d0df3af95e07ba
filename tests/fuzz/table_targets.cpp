// CSV: plain tables, voltage curves and logs to replay.

#include <algorithm>
#include <cmath>

#include "cli/replay/replay_log.hpp"
#include "cli/replay/report_page.hpp"
#include "cli/replay/row_feeder.hpp"
#include "config/curve_file.hpp"
#include "estimate/estimator.hpp"
#include "target.hpp"

namespace cellkeeper::fuzz {
namespace {

/// A table may be refused in one way only.
template <void (*Read)(const std::filesystem::path&)>
void fuzz_table(std::string_view input) {
    const InputFile file(input);
    try {
        Read(file.path);
    } catch (const FileError& error) {
        require(std::string_view(error.what()).contains(file.path.native()),
                "a refusal names the file");
        require_readable(error.what());
    }
}

void read_every_field(const std::filesystem::path& path) {
    CsvReader table(path, "time_s");
    for (std::size_t line = table.line_number(); table.next_row(); line = table.line_number()) {
        require(table.line_number() >= line, "rows come in order");
        for (std::size_t column = 0; column < table.column_keys().size(); ++column) {
            require(!std::isinf(table.number(column)), "a field is finite or unknown");
        }
    }
}

void read_and_use_curve(const std::filesystem::path& path) {
    const OcvCurve curve = read_curve_file(path, traits_of(Chemistry::lfp));
    for (int percent = 0; percent < 100; percent += 5) {
        const double charge = percent / 100.0;
        require(curve.voltage_v(charge) < curve.voltage_v(charge + 0.05), "a curve rises");
        require(std::abs(curve.state_of_charge(curve.voltage_v(charge)) - charge) < 1e-6,
                "a curve has an inverse");
        require(std::abs(curve.voltage_v(charge) - 3) < 3, "a curve stays near a cell's voltages");
    }
    Estimator estimator(Chemistry::lfp, curve, 100, 2);
    for (int minute = 0; minute < 4; ++minute) {
        const std::vector voltages_v{2.6 + 0.3 * minute, 2.7 + 0.3 * minute};
        estimator.observe(
            {.at = Instant(minute * 1min), .cell_voltages_v = voltages_v, .current_a = 20});
        require_possible(estimator.estimate());
    }
}

void replay_into_estimator(const std::filesystem::path& path) {
    cli::LogReader log(path, {.capacity_ah = 2, .cell_count = 4});
    Estimator estimator(Chemistry::lfp, OcvCurve::built_in(Chemistry::lfp), 2, log.cell_count());
    cli::RowFeeder feeder(estimator);
    cli::LogTraces traces;
    while (const auto row = log.next()) {
        if (row->is_usable()) {
            feeder.feed(*row);
            require_possible(estimator.estimate());
            traces.add(*row, estimator.estimate());
        }
    }
    if (!traces.slices().empty()) {
        const cli::ReplaySummary summary{.last = estimator.estimate(),
                                         .layout = log.layout(),
                                         .coverage = feeder.coverage(),
                                         .capacity_ah = 2};
        require(!cli::report_page({}, summary, traces).contains("<x"),
                "a report escapes the log's text");
    }
}

}  // namespace

std::vector<Target> table_targets() {
    using namespace std::string_literals;
    return {
        {"csv",
         fuzz_table<read_every_field>,
         {"# a title\ntime_s,\"pv (W)\"\ns,W\n0,\"1,200.5\"\n60,#N/A\n120,1e3",
          "sep=;\r\nTime (s);x\r\n0,5;1.234,5\r\n\r\n1;\"2\r\n\"\r\n",
          "\xFF\xFEt\0i\0m\0e\0s\0\t\0x\0\n\0001\0\t\0002\0\n\0"s}},
        {"curve",
         fuzz_table<read_and_use_curve>,
         {"soc,voltage_V\n0,2.8\n10,3.2\n50,3.29\n60,3.28\n90,3.34\n100,3.6\n",
          "soc;charge_V;discharge_V;temp_C\n0;3,0;2,7;25\n0,5;3,32;3,27;25\n1;3,6;;25\n",
          "soc,mean_V,hysteresis_V\n0.05,3.1,0.03\n0.5,3.3,0.02\n0.95,3.35,0.02\n"}},
        {"log",
         fuzz_table<replay_into_estimator>,
         {"time_s,current_A,voltage_V\n0,0,3.2\n100,-2,3.1\n300,-2,2.9\n500,-2,2.5\n900,0,3\n",
          // NOLINTNEXTLINE(bugprone-suspicious-missing-comma): each sample takes several lines
          "time_s,current_A,cell1_mV,cell2_V,cell3_V,temp_C\n0,1,3340,3.35,3.34,25\n"
          "200,1,3380,3.41,3.37,25\n400,1,3450,3.55,3.42,26\n600,0.1,3500,3.64,3.46,26\n",
          "Date;Time;Amps;State;<x> Cell 0;<x> Cell 1;<x> Cell 2;T1\n;;[mA];;mV;mV;mV;F\n"
          "27.10.24;2:59:30 AM;500;D;3300;3,31 V;0;70\n27.10.24;2:00:30 AM;400;C;3350;3360;0;71\n",
          "Timestamp,Test_Time,Power (kW),Pack Voltage\n2024-01-31T10:20:00+01:00,0d 00:20:00,"
          "0.01,13.2\nJan 31 2024 09:10:00Z,0d 00:10:00,-0.01,13.1\n",
          "entity_id,state,last_changed\ncell_1,3.3,2024-01-31T10:00:00Z\n"
          "current,1,2024-01-31T10:00:00Z\ncell_1,3.4,2024-01-31T10:01:00Z\n",
          "time_utc,spread_v,power_w,bleeding_cells,cell_1_voltage_v,cell_2_voltage_v,"
          "cell_1_bled_ah,cell_2_bled_ah,current_a,recorded_s\n2026-01-01T00:00:00Z,,,,,,,,,\n"
          "2026-01-01T00:30:00Z,0,2,0.5,3.4,3.3,0.01,0,,\n2026-01-01T01:00:00Z,0,2,0,3.4,3.4,0,0,0."
          "3,60\n"}}};
}

}  // namespace cellkeeper::fuzz
