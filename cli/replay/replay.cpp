#include "cli/replay/replay.hpp"

#include <cstdio>
#include <numeric>
#include <system_error>
#include <vector>

#include <fmt/core.h>

#include "cli/common/configured.hpp"
#include "cli/common/terminal.hpp"
#include "cli/replay/replay_log.hpp"
#include "cli/replay/replay_output.hpp"
#include "cli/replay/report_page.hpp"
#include "cli/replay/row_feeder.hpp"
#include "estimate/estimator.hpp"
#include "text/files.hpp"
#include "text/quantity.hpp"
#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

void gather_cells(const CellSet& cells, CellSet& all) {
    for (const std::uint32_t number : cells.numbers()) {
        all.insert(number - 1);
    }
}

void note_usable_row(const LogRow& row, const Estimate& estimate, ReplaySummary& summary) {
    summary.gaps += row.after_gap ? 1U : 0U;
    summary.last = estimate;
    summary.compared_charges = summary.compared_charges || estimate.excess_known;
    for (const CellAlarm& each : cell_alarms) {
        gather_cells(estimate.*each.cells, summary.ever_named.*each.cells);
    }
    const auto sum_v = [](const std::vector<double>& cells_v) {
        return std::reduce(cells_v.begin(), cells_v.end());
    };
    if (sum_v(row.voltages_v) > sum_v(summary.fullest_v)) {
        summary.fullest_v = row.voltages_v;
    }
}

/// The estimator mistakes means over hours for an offset of the current sensor, so the totals are
/// taken straight from the log.
void distrust_long_means(ReplaySummary& summary) {
    if (!summary.coverage.is_coarse()) {
        return;
    }
    Estimate& last = summary.last;
    last.energy_in_wh = summary.coverage.energy_in_wh;
    last.energy_out_wh = summary.coverage.energy_out_wh;
    last.equivalent_cycles = summary.coverage.charge_out_ah / summary.capacity_ah;
    last.current_offset_a = last.state_of_health = unknown;
    summary.layout.notes.emplace_back(
        "with such long steps the state of charge is rougher than its uncertainty says, and charge "
        "and discharge within one step cancel out");
}

void doubt_the_capacity(ReplaySummary& summary) {
    if (summary.coverage.deepest_swing_ah > 2 * summary.capacity_ah) {
        summary.layout.notes.push_back(fmt::format(
            "{:.4g} Ah flow one way, but the pack is configured with {:g} Ah; check its capacity, "
            "and the units of the time and the current",
            summary.coverage.deepest_swing_ah, summary.capacity_ah));
    }
}

[[noreturn]] void refuse_unusable_log(const std::filesystem::path& log,
                                      const ReplaySummary& summary) {
    std::string cause;
    if (summary.glitches > 0) {
        cause = fmt::format(
            " ({}); check the columns' units, and the configured capacity and number of cells",
            summary.first_glitch);
    } else if (summary.rows > 0) {
        cause = "; nothing was recorded in its span";
    }
    throw Failure(Cause::failed,
                  fmt::format("{} has no usable row{}", printable(log.native()), cause));
}

LogOptions log_options_of(const ReplayOptions& options) {
    LogOptions log = options.log;
    if (!options.max_gap.empty()) {
        const Range allowed_s{to_seconds(Estimator::longest_step), seconds_per_day};
        const auto typed_s = parse_quantity(options.max_gap, Unit::second);
        const auto gap_s = typed_s ? check_range(*typed_s, allowed_s, Unit::second) : typed_s;
        if (!gap_s) {
            throw Failure(Cause::usage, "--max-gap: " + gap_s.error());
        }
        log.max_gap_s = *gap_s;
    }
    return log;
}

/// The report takes the place of whatever has its name.
void check_report_path(const ReplayOptions& options) {
    std::error_code absent;
    const auto status = std::filesystem::status(options.report_file, absent);
    if (std::filesystem::exists(status) &&
        (!std::filesystem::is_regular_file(status) ||
         std::filesystem::equivalent(options.report_file, options.log_file, absent) ||
         std::filesystem::equivalent(options.report_file, options.config_file, absent))) {
        throw Failure(
            Cause::usage,
            fmt::format("--report {} is an input or no plain file; give a name such as report.html",
                        in_quotes(options.report_file)));
    }
}

}  // namespace

ReplaySummary replay_log(const Hardware& hardware, const std::filesystem::path& log,
                         const ReplayRowSink& sink, const LogOptions& options) {
    const auto curve = hardware.model().curve;
    if (!curve) {
        throw Failure(
            Cause::config,
            fmt::format("there is no built-in voltage curve for {}; give the pack an ocv_curve",
                        traits_of(hardware.chemistry).name));
    }
    LogReader reader(log, {hardware.capacity_ah, hardware.setup.cell_count()}, options);
    Estimator estimator(hardware.chemistry, curve, hardware.capacity_ah, reader.cell_count());
    RowFeeder feeder(estimator);
    ReplaySummary summary{.capacity_ah = hardware.capacity_ah,
                          .has_flat_curve = curve->is_flat(),
                          .knee_v = traits_of(hardware.chemistry).knee_v};
    summary.last.cells.resize(reader.cell_count());
    while (const auto row = reader.next()) {
        ++summary.rows;
        if (row->is_usable()) {
            feeder.feed(*row);
            note_usable_row(*row, estimator.estimate(), summary);
        } else if (!row->is_empty && summary.glitches++ == 0) {
            summary.first_glitch = fmt::format("line {}: {}", row->line, row->glitch);
        }
        sink(*row, summary.last);
    }
    if (summary.fullest_v.empty()) {
        refuse_unusable_log(log, summary);
    }
    summary.layout = reader.layout();
    summary.coverage = feeder.coverage();
    distrust_long_means(summary);
    doubt_the_capacity(summary);
    return summary;
}

void run(const ReplayOptions& options, const Context& context) {
    const LogOptions log_options = log_options_of(options);
    check_report_path(options);
    const PackConfig pack = only_configured_pack(options.config_file, context.common);
    const bool wants_report = !options.report_file.empty();
    // Someone at a terminal who asks for the report has no use for the rows.
    const bool wants_rows = context.common.json || !wants_report || !output_is_screen();
    ReplayOutput output(pack.name, context.common.json);
    LogTraces traces;
    const auto take_row = [&](const LogRow& row, const Estimate& estimate) {
        if (wants_rows) {
            output.add_row(row.time_s, estimate);
        }
        if (wants_report && row.is_usable()) {
            traces.add(row, estimate);
        }
    };
    try {
        const ReplaySummary summary =
            replay_log(pack.hardware, options.log_file, take_row, log_options);
        if (wants_report) {
            const ReportSubject subject{std::filesystem::path(options.log_file).filename(),
                                        std::string(traits_of(pack.hardware.chemistry).name)};
            write_file_atomically(options.report_file, report_page(subject, summary, traces));
        }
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
