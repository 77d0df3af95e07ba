#include "study/plot.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include <fmt/core.h>

#include "text/text.hpp"

namespace cellkeeper::study {
namespace {

constexpr double page_width = 860;
constexpr double heading_height = 40;
constexpr double panel_height = 240;
constexpr double frame_left = 60;
constexpr double frame_right = 700;
constexpr double frame_top = 28;
constexpr double frame_bottom = 198;

/// Okabe and Ito's colours, which the colour-blind tell apart, with grey for yellow.
constexpr std::array colours{"#999999", "#0072b2", "#e69f00", "#009e73",
                             "#cc79a7", "#56b4e9", "#000000", "#d55e00"};

std::string xml_text(std::string_view text) {
    std::string safe;
    for (const char letter : printable(text)) {
        const bool special = letter == '<' || letter == '>' || letter == '&';
        safe += special ? fmt::format("&#{};", int{letter}) : std::string(1, letter);
    }
    return safe;
}

/// 1, 2 or 5 times a power of ten, to divide the span into at most `parts`.
double round_step(double span, double parts) {
    const double power = std::pow(10, std::floor(std::log10(span / parts)));
    for (const double factor : {1, 2, 5}) {
        if (factor * power * parts >= span) {
            return factor * power;
        }
    }
    return 10 * power;
}

struct Axis {
    double low = 0;
    double high = 0;
    double step = 0;
    double low_at = 0;
    double high_at = 0;

    [[nodiscard]] double place(double value) const {
        return low_at + (value - low) / (high - low) * (high_at - low_at);
    }

    [[nodiscard]] std::vector<double> ticks() const {
        std::vector<double> values;
        for (long tick = std::lround(low / step); static_cast<double>(tick) <= high / step + 1e-6;
             ++tick) {
            values.push_back(static_cast<double>(tick) * step);
        }
        return values;
    }
};

Axis day_axis(const Panel& panel) {
    double days = 1;
    for (const Series& series : panel.series) {
        days = std::max(days, static_cast<double>(series.values.size()));
    }
    return {0, days, std::max(1.0, round_step(days, 10)), frame_left, frame_right};
}

Axis value_axis(const Panel& panel) {
    double low = std::numeric_limits<double>::infinity();
    double high = -low;
    for (const Series& series : panel.series) {
        for (const double value : series.values) {
            low = std::isfinite(value) ? std::min(low, value) : low;
            high = std::isfinite(value) ? std::max(high, value) : high;
        }
    }
    if (low > high) {
        low = high = 0;
    }
    const double step = round_step(std::max(high - low, 0.1), 6);
    low = step * std::floor(low / step + 1e-6);
    high = std::max(step * std::ceil(high / step - 1e-6), low + step);
    return {low, high, step, frame_bottom, frame_top};
}

std::string label_svg(double x, double y, std::string_view anchor, std::string_view text) {
    return fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='{}'>{}</text>\n", x, y, anchor,
                       xml_text(text));
}

std::string grid_svg(const Axis& days, const Axis& values) {
    std::string svg;
    for (const double value : values.ticks()) {
        const double y = values.place(value);
        svg += fmt::format("<path d='M{} {:.1f}H{}' stroke='#ddd'/>\n", frame_left, y, frame_right);
        svg += label_svg(frame_left - 8, y + 4, "end", fmt::format("{:g}", value));
    }
    for (const double day : days.ticks()) {
        const double x = days.place(day);
        svg += fmt::format("<path d='M{:.1f} {}V{}' stroke='#eee'/>\n", x, frame_top, frame_bottom);
        svg += label_svg(x, frame_bottom + 18, "middle", fmt::format("{:g}", day));
    }
    return svg + label_svg(frame_right + 22, frame_bottom + 18, "start", "days");
}

std::string path_of(const Series& series, const Axis& days, const Axis& values) {
    std::string path;
    bool drawing = false;
    double day = 0;
    for (const double value : series.values) {
        day += 1;
        if (std::isfinite(value)) {
            // "h0" shows a point that stands alone.
            path += fmt::format("{}{:.1f} {:.1f}{}", drawing ? 'L' : 'M', days.place(day),
                                values.place(value), drawing ? "" : "h0");
        }
        drawing = std::isfinite(value);
    }
    return path;
}

std::string panel_svg(const Panel& panel, std::vector<std::string>& names) {
    const Axis days = day_axis(panel);
    const Axis values = value_axis(panel);
    std::string svg = fmt::format("<g font-weight='bold'>{}</g>\n{}",
                                  label_svg(frame_left, frame_top - 10, "start", panel.title),
                                  grid_svg(days, values));
    double legend_y = frame_top + 8;
    for (const Series& series : panel.series) {
        if (std::ranges::count(names, series.name) == 0) {
            names.push_back(series.name);
        }
        const auto place =
            static_cast<std::size_t>(std::ranges::find(names, series.name) - names.begin());
        svg += fmt::format(
            "<path d='{}M{} {}h18' fill='none' stroke='{}' stroke-width='1.8' "
            "stroke-linecap='round' stroke-linejoin='round'/>\n",
            path_of(series, days, values), frame_right + 16, legend_y,
            colours.at(place % colours.size()));
        svg += label_svg(frame_right + 40, legend_y + 4, "start", series.name);
        legend_y += 19;
    }
    return svg;
}

}  // namespace

std::string plot_svg(std::string_view title, const std::vector<Panel>& panels) {
    std::string svg = fmt::format(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{0}' height='{1}' viewBox='0 0 {0} {1}' "
        "font-family='sans-serif' font-size='13' fill='#222'>\n<title>{2}</title>\n"
        "<rect width='100%' height='100%' fill='white'/>\n<g font-size='17'>{3}</g>\n",
        page_width, heading_height + panel_height * static_cast<double>(panels.size()),
        xml_text(title), label_svg(frame_left, 26, "start", title));
    std::vector<std::string> names;
    double top = heading_height;
    for (const Panel& panel : panels) {
        svg +=
            fmt::format("<g transform='translate(0 {})'>\n{}</g>\n", top, panel_svg(panel, names));
        top += panel_height;
    }
    return svg + "</svg>\n";
}

}  // namespace cellkeeper::study
