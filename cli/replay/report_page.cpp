#include "cli/replay/report_page.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string_view>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "cli/common/wording.hpp"
#include "cli/replay/report_plot.hpp"
#include "cli/replay/report_style.hpp"
#include "cli/replay/verdicts.hpp"
#include "text/date_time.hpp"
#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

std::string as_html(std::string_view text) {
    std::string html;
    for (const char letter : printable(text)) {
        html += std::string_view("&<>\"'").contains(letter) ? fmt::format("&#{};", int{letter})
                                                            : std::string{letter};
    }
    return html;
}

std::string fact_row(std::string_view name, std::string_view text) {
    return fmt::format("<tr><th>{}</th><td>{}</td></tr>\n", as_html(name), as_html(text));
}

std::string findings_html(const Verdicts& verdicts) {
    const Judgement worst = std::ranges::min(verdicts.cells, {}, &CellVerdict::judgement).judgement;
    std::string html = fmt::format("<p class=\"headline {}\">{}</p>\n", name_of(worst),
                                   as_html(verdicts.headline));
    std::map<std::pair<std::string_view, std::string_view>, std::vector<std::uint32_t>>
        cells_by_finding;
    for (std::uint32_t cell = 0; cell < verdicts.cells.size(); ++cell) {
        for (const CellFinding& finding : verdicts.cells[cell].findings) {
            cells_by_finding[{finding.name, finding.advice}].push_back(cell + 1);
        }
    }
    std::string items;
    for (const auto& [finding, numbers] : cells_by_finding) {
        items += fmt::format("<li><b>{}: {}.</b> {}</li>\n", name_cells(numbers), finding.first,
                             as_html(finding.second));
    }
    html += items.empty() ? "" : fmt::format("<ul>\n{}</ul>\n", items);
    html += "<h2>What this log can show</h2>\n<table class=\"checks\">\n";
    for (const CellCheck& check : verdicts.checks) {
        html +=
            fact_row(check.subject, check.lack.empty()
                                        ? "checked for every cell."
                                        : fmt::format("not fully checked, since {}.", check.lack));
    }
    return html + "</table>\n";
}

std::string cells_html(const ReplaySummary& summary, const Verdicts& verdicts,
                       const LogSlice& total) {
    if (summary.layout.cell_names.empty()) {
        return "";
    }
    std::string html =
        "<h2>Cells</h2>\n<div class=\"wide\"><table "
        "class=\"cells\">\n<tr><th>Cell</th><th>Verdict</th>"
        "<th>Charge*</th><th>Loss a month*</th><th>Voltage*</th><th>Resistance</th>"
        "<th>Lowest</th><th>Highest</th></tr>\n";
    // Rounded first, so that next to nothing is not "-0.0".
    const auto tenths = [](double value) { return std::round(10 * value) / 10 + 0.0; };
    for (std::size_t cell = 0; cell < verdicts.cells.size(); ++cell) {
        const CellVerdict& verdict = verdicts.cells[cell];
        const CellEstimate& estimate = summary.last.cells[cell];
        const std::string heading = in_quotes(summary.layout.cell_names[cell]);  // cut short
        html += fmt::format("<tr><td>{} <small>{}</small></td><td class=\"{}\">{}</td>", cell + 1,
                            as_html(heading.substr(1, heading.size() - 2)),
                            name_of(verdict.judgement), as_html(verdict.text));
        for (const std::string& figure :
             {or_dash("{:+.1f} %", tenths(100 * verdict.charge_lead)),
              or_dash("{:+.1f} %", tenths(100 * verdict.loss_per_month)),
              or_dash("{:+.1f} mV", tenths(total.leads_mv[cell].mean())),
              or_dash("{:.2f} mΩ", 1000 * estimate.resistance_ohm),
              volts(total.cells_v[cell].lowest), volts(total.cells_v[cell].highest)}) {
            html += fmt::format("<td>{}</td>", figure);
        }
        html += "</tr>\n";
    }
    return html +
           "</table></div>\n<p class=\"aside\">* Compared with the median cell. Charge is at the "
           "end of "
           "the log, and voltage is the mean over it. A dash means that the log does not show the "
           "value.</p>\n";
}

/// The cells with a finding get a colour, and are drawn over the others.
std::vector<PlotLine> cell_lines(const Verdicts& verdicts,
                                 std::vector<Spread> LogSlice::* quantity) {
    std::vector<PlotLine> others;
    std::vector<PlotLine> named;
    for (std::size_t cell = 0; cell < verdicts.cells.size(); ++cell) {
        const bool is_named = !verdicts.cells[cell].findings.empty();
        const std::string css_class =
            is_named ? fmt::format("named{}", named.size() % named_cell_colours) : "other";
        (is_named ? named : others)
            .push_back({fmt::format("Cell {}", cell + 1), css_class,
                        [=](const LogSlice& slice) { return (slice.*quantity)[cell].mean(); }});
    }
    others.insert(others.end(), named.begin(), named.end());
    return others;
}

std::string plot_key(const std::vector<PlotLine>& lines) {
    std::string key;
    for (const PlotLine& line : lines) {
        if (line.css_class.starts_with("named")) {
            key += fmt::format("<span class=\"key {}\">{}</span> ", line.css_class, line.name);
        }
    }
    return key.empty() ? ""
                       : fmt::format("<p>{}<span class=\"key other\">Other cells</span></p>", key);
}

ReportPlot pack_plot(const std::string& title, Spread LogSlice::* line, Spread LogSlice::* band,
                     double least_range) {
    return {.title = title,
            .lines = {{title, "pack", [=](const LogSlice& slice) { return (slice.*line).mean(); }}},
            .band_from = [=](const LogSlice& slice) { return (slice.*band).lowest; },
            .band_to = [=](const LogSlice& slice) { return (slice.*band).highest; },
            .least_range = least_range};
}

std::string plots_html(const ReplaySummary& summary, const Verdicts& verdicts,
                       const LogTraces& traces) {
    std::string html = "<h2>Plots</h2>\n";
    const auto add = [&](const ReportPlot& plot, std::string_view caption) {
        if (const std::string svg = plot_slices(plot, traces.slices(), summary.layout.has_dates);
            !svg.empty()) {
            html += fmt::format(
                "<h3>{}</h3>\n<p class=\"aside\">{}</p>{}\n<div class=\"wide\">{}</div>\n",
                plot.title, caption, plot_key(plot.lines), svg);
        }
    };
    if (summary.layout.cell_names.size() > 1) {
        add({.title = "Distance from the median cell (mV)",
             .lines = cell_lines(verdicts, &LogSlice::leads_mv),
             .least_range = 20},
            "A low cell stays below the others, a leaking one sinks, and one with high resistance "
            "follows the current. Point at a line for its cell's number.");
    }
    add({.title = "Cell voltage (V)",
         .lines = cell_lines(verdicts, &LogSlice::cells_v),
         .least_range = 0.05},
        "In a long log, each point is the mean of many rows. A break in a line is a gap in the "
        "log.");
    add(pack_plot("Current (A)", &LogSlice::current_a, &LogSlice::current_a,
                  0.01 * summary.capacity_ah),
        "Positive when charging. The band runs from the lowest to the highest reading.");
    add(pack_plot("State of charge (%)", &LogSlice::charge_pct, &LogSlice::charge_bounds_pct, 2),
        "As cellkeeper estimates it. The band is the uncertainty, as one standard deviation.");
    add(pack_plot("Temperature (°C)", &LogSlice::temperature_c, &LogSlice::temperature_c, 5),
        "The band runs from the lowest to the highest reading.");
    return html;
}

std::string reading_html(const ReplaySummary& summary) {
    const Estimate& last = summary.last;
    std::string html = "<h2>The pack</h2>\n<table class=\"facts\">\n";
    html += fact_row("charge at the end",
                     charge_text(100 * last.state_of_charge, 100 * last.uncertainty));
    html += fact_row("energy", fmt::format("{:.1f} Wh in, {:.1f} Wh out", last.energy_in_wh,
                                           last.energy_out_wh));
    html += fact_row("full cycles", fmt::format("{:.1f}", last.equivalent_cycles));
    html += fact_row(
        "health",
        is_known(last.state_of_health)
            ? fmt::format("{:.0f} % of the configured capacity", 100 * last.state_of_health)
            : "Not measured. That takes a cycle of at least half the capacity.");
    html += "</table>\n<h2>How the log was read</h2>\n<table class=\"facts\">\n";
    for (ColumnUse use : summary.layout.uses) {
        std::ranges::replace(use.purpose, '_', ' ');
        html += fact_row(use.purpose, use.shown);
    }
    html += fact_row("rows", std::to_string(summary.rows));
    html += fact_row("gaps", std::to_string(summary.gaps));
    html += fact_row("rows left out", summary.glitches == 0
                                          ? "0"
                                          : fmt::format("{}, the first on {}", summary.glitches,
                                                        summary.first_glitch));
    return html + "</table>\n";
}

std::string notes_html(const std::vector<std::string>& notes) {
    std::string items;
    for (const std::string& note : notes) {
        items += fmt::format("<li>{}.</li>\n", as_html(note));
    }
    return items.empty() ? "" : fmt::format("<h2>Notes on the log</h2>\n<ul>\n{}</ul>\n", items);
}

}  // namespace

std::string report_page(const ReportSubject& subject, const ReplaySummary& summary,
                        const LogTraces& traces) {
    const Verdicts verdicts = judge_cells(summary);
    const LogSlice total = traces.total();
    const std::size_t cell_count = verdicts.cells.size();
    const std::string about = fmt::format(
        "{} {} cell{} of {:g} Ah, over {}{}", cell_count, subject.chemistry,
        cell_count == 1 ? "" : "s", summary.capacity_ah, span_in_words(summary.coverage.spanned_s),
        summary.layout.has_dates ? " from " + format_date_time(total.time_s.lowest) : "");
    return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Battery report: {0}</title>
<style>{1}</style>
</head>
<body>
<h1>Battery report: {0}</h1>
<p class="aside">{2}</p>
{3}{4}{5}{6}{7}<p class="aside">Made by cellctl replay {8}. These are estimates from a log, and no safety inspection.</p>
</body>
</html>
)",
                       as_html(subject.log_name), report_style, as_html(about),
                       findings_html(verdicts), notes_html(summary.layout.notes),
                       cells_html(summary, verdicts, total), plots_html(summary, verdicts, traces),
                       reading_html(summary), CELLKEEPER_VERSION);
}

}  // namespace cellkeeper::cli
