#include "cli/replay/replay.hpp"

#include <cstdio>

#include <fmt/core.h>

#include "cli/common/configured.hpp"
#include "cli/common/terminal.hpp"
#include "cli/replay/replay_log.hpp"
#include "cli/replay/replay_output.hpp"
#include "estimate/estimator.hpp"
#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

void gather_cells(const CellSet& cells, CellSet& all) {
    for (const std::uint32_t number : cells.numbers()) {
        all.insert(number - 1);
    }
}

}  // namespace

ReplaySummary replay_log(const Hardware& hardware, const std::filesystem::path& log,
                         const ReplayRowSink& sink) {
    const auto curve = hardware.model().curve;
    if (!curve) {
        throw Failure(
            Cause::config,
            fmt::format("there is no built-in voltage curve for {}; give the pack an ocv_curve",
                        traits_of(hardware.chemistry).name));
    }
    LogReader reader(log, hardware.capacity_ah);
    Estimator estimator(hardware.chemistry, curve, hardware.capacity_ah, reader.cell_count());
    ReplaySummary summary;
    summary.last.cells.resize(reader.cell_count());
    while (const auto row = reader.next()) {
        ++summary.rows;
        if (row->glitch.empty()) {
            estimator.observe({.at = Instant(from_seconds(row->time_s)),
                               .cell_voltages_v = row->voltages_v,
                               .current_a = row->current_a,
                               .temperature_c = row->temperature_c});
            summary.gaps += row->after_gap ? 1U : 0U;
            summary.last = estimator.estimate();
            for (const CellAlarm& each : cell_alarms) {
                gather_cells(summary.last.*each.cells, summary.ever_named.*each.cells);
            }
        } else if (summary.glitches++ == 0) {
            summary.first_glitch = fmt::format("line {}: {}", row->line, row->glitch);
        }
        sink(row->time_s, summary.last);
    }
    if (summary.glitches == summary.rows) {
        throw Failure(
            Cause::failed,
            fmt::format(
                "{} has no usable row{}", printable(log.native()),
                summary.rows == 0
                    ? ""
                    : fmt::format(" ({}); check the columns' units and the configured capacity",
                                  summary.first_glitch)));
    }
    return summary;
}

void run(const ReplayOptions& options, const Context& context) {
    const PackConfig pack = only_configured_pack(options.config_file, context.common);
    ReplayOutput output(pack.name, context.common.json);
    try {
        const ReplaySummary summary = replay_log(
            pack.hardware, options.log_file,
            [&](double time_s, const Estimate& estimate) { output.add_row(time_s, estimate); });
        output.finish(summary);
        if (!context.common.json) {
            std::fputs(
                render(replay_summary_lines(summary), {.unicode = context.style.unicode}).c_str(),
                stderr);
        }
    } catch (const std::runtime_error&) {
        output.abandon();
        throw;
    }
}

}  // namespace cellkeeper::cli
