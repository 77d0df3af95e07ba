#include "cli/replay/report_plot.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>

#include <fmt/core.h>

#include "text/date_time.hpp"

namespace cellkeeper::cli {
namespace {

constexpr double plot_width = 900;
constexpr double plot_height = 230;
constexpr double plot_left = 52;
constexpr double plot_right = plot_width - 40;
constexpr double plot_top = 10;
constexpr double plot_bottom = plot_height - 26;

struct PlotAxis {
    double from = 0;
    double to = 1;
    double from_px = 0;
    double to_px = 1;

    [[nodiscard]] double place(double value) const {
        return std::lerp(from_px, to_px, (value - from) / (to - from));
    }
    /// The multiples of `step` on it, counted from `origin`.
    [[nodiscard]] std::vector<double> ticks(double step, double origin = 0) const {
        std::vector<double> values;
        const double first = std::ceil((from - origin) / step - 1e-6);
        for (int count = 0; count < 20 && origin + (first + count) * step <= to + 1e-6 * step;
             ++count) {
            values.push_back(origin + (first + count) * step);
        }
        return values;
    }
};

/// 1, 2 or 5 times a power of ten.
double round_step(double least) {
    const double power = std::pow(10, std::floor(std::log10(least)));
    for (const double factor : {1, 2, 5}) {
        if (factor * power >= least) {
            return factor * power;
        }
    }
    return 10 * power;
}

double round_time_step_s(double least_s) {
    constexpr std::array<double, 16> steps_s{1,   2,    5,    10,   30,   60,     120,    300,
                                             600, 1200, 1800, 3600, 7200, 10'800, 21'600, 43'200};
    const auto* found = std::ranges::lower_bound(steps_s, least_s);
    return found != steps_s.end()
               ? *found
               : seconds_per_day * round_step(std::max(1.0, least_s / seconds_per_day));
}

std::string time_label(double time_s, double step_s, const PlotAxis& axis, bool has_dates) {
    if (has_dates) {
        const std::string text = format_date_time(time_s);
        return step_s >= seconds_per_day ? text.substr(0, 10) : text.substr(5);
    }
    const double elapsed_s = time_s - axis.from;
    if (step_s >= 3600) {
        return step_s >= seconds_per_day ? fmt::format("day {:.0f}", elapsed_s / seconds_per_day)
                                         : fmt::format("{:.0f} h", elapsed_s / 3600);
    }
    return step_s >= 60 ? fmt::format("{:.0f} min", elapsed_s / 60)
                        : fmt::format("{:.0f} s", elapsed_s);
}

std::string draw_grid(const PlotAxis& times, const PlotAxis& values, double value_step,
                      bool has_dates) {
    std::string lines;
    std::string labels;
    for (const double value : values.ticks(value_step)) {
        lines += fmt::format("M{} {:.1f}H{}", plot_left, values.place(value), plot_right);
        labels += fmt::format(R"(<text x="{}" y="{:.1f}" text-anchor="end">{:g}</text>)",
                              plot_left - 6, values.place(value) + 4, value + 0.0);
    }
    const double step_s = round_time_step_s((times.to - times.from) / 8);
    const bool shows_dates = has_dates && step_s >= 60 && times.to < 4e9;
    for (const double time_s : times.ticks(step_s, shows_dates ? 0 : times.from)) {
        lines += fmt::format("M{:.1f} {}V{}", times.place(time_s), plot_top, plot_bottom);
        labels += fmt::format(R"(<text x="{:.1f}" y="{}" text-anchor="middle">{}</text>)",
                              times.place(time_s), plot_bottom + 18,
                              time_label(time_s, step_s, times, shows_dates));
    }
    return fmt::format(R"(<path class="grid" d="{}"/>{})", lines, labels);
}

using SliceRun = std::span<const LogSlice>;

/// The stretches between gaps in which the value is known.
std::vector<SliceRun> unbroken_runs(SliceRun slices, const SliceValue& value) {
    std::vector<SliceRun> runs;
    bool is_open = false;
    for (std::size_t index = 0; index < slices.size(); ++index) {
        const bool has_value = is_known(value(slices[index]));
        if (has_value && is_open && !slices[index].after_gap) {
            runs.back() = {runs.back().data(), runs.back().size() + 1};
        } else if (has_value) {
            runs.push_back(slices.subspan(index, 1));
        }
        is_open = has_value;
    }
    return runs;
}

struct PlotCanvas {
    PlotAxis times;
    PlotAxis values;

    [[nodiscard]] std::string point(const LogSlice& slice, const SliceValue& value) const {
        return fmt::format("{:.1f} {:.1f} ", times.place(slice.time_s.mean()),
                           values.place(value(slice)));
    }

    [[nodiscard]] std::string line(SliceRun slices, const PlotLine& drawn) const {
        std::string path;
        for (const SliceRun run : unbroken_runs(slices, drawn.value)) {
            path += 'M';
            for (const LogSlice& slice : run) {
                path += point(slice, drawn.value);
            }
            path += run.size() == 1 ? "h0" : "";  // a dot
        }
        return fmt::format(R"(<path class="line {}" d="{}"><title>{}</title></path>)",
                           drawn.css_class, path, drawn.name);
    }

    [[nodiscard]] std::string band(SliceRun slices, const SliceValue& from,
                                   const SliceValue& to) const {
        std::string path;
        for (const SliceRun run : unbroken_runs(slices, from)) {
            path += 'M';
            for (const LogSlice& slice : run) {
                path += point(slice, from);
            }
            for (std::size_t index = run.size(); index-- > 0;) {
                path += point(run[index], to);
            }
            path += 'Z';
        }
        return fmt::format(R"(<path class="band" d="{}"/>)", path);
    }
};

}  // namespace

std::string plot_slices(const ReportPlot& plot, const std::vector<LogSlice>& slices,
                        bool has_dates) {
    Spread extent;
    for (const LogSlice& slice : slices) {
        for (const PlotLine& line : plot.lines) {
            extent.add(line.value(slice));
        }
        if (plot.band_from) {
            extent.add(plot.band_from(slice));
            extent.add(plot.band_to(slice));
        }
    }
    if (extent.count == 0) {
        return "";
    }
    const double padding = std::max(0.0, plot.least_range - (extent.highest - extent.lowest)) / 2;
    const double step = round_step((extent.highest - extent.lowest + 2 * padding) / 6);
    const double start_s = slices.front().time_s.lowest;
    const PlotCanvas canvas{
        {start_s, std::max(slices.back().time_s.highest, start_s + 1), plot_left, plot_right},
        {step * std::floor((extent.lowest - padding) / step),
         step * std::ceil((extent.highest + padding) / step), plot_bottom, plot_top}};

    std::string svg = fmt::format(R"(<svg viewBox="0 0 {} {}" role="img" aria-label="{}">)",
                                  plot_width, plot_height, plot.title);
    svg += draw_grid(canvas.times, canvas.values, step, has_dates);
    svg += plot.band_from ? canvas.band(slices, plot.band_from, plot.band_to) : "";
    for (const PlotLine& line : plot.lines) {
        svg += canvas.line(slices, line);
    }
    return svg + "</svg>\n";
}

}  // namespace cellkeeper::cli
