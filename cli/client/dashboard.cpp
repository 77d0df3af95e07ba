#include "cli/client/dashboard.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "cli/client/chain_view.hpp"
#include "cli/client/summary.hpp"

namespace cellkeeper::cli {
namespace {

Lines cell_bars(const Pack& pack, Style style, std::size_t columns) {
    const std::vector<Cell> cells = cells_of(pack);
    const std::size_t bar_columns = std::clamp<std::size_t>(columns / 4, 4, 40);
    const Range scale = bar_scale(cells);
    Lines lines;
    if (std::isfinite(scale.min)) {
        lines.push_back(
            {fmt::format("  bars {} to {}, * bleeding", volts(scale.min), volts(scale.max))});
    }
    for (const Cell& cell : cells) {
        const double fraction = (cell.voltage_v - scale.min) / (scale.max - scale.min);
        const Line start = cell_line(cell);
        lines.push_back({fmt::format("{} {} {}{}", start.text, bar(fraction, bar_columns, style),
                                     charge_column(cell, cells), reason_of(cell)),
                         start.tone});
    }
    return lines;
}

Lines cell_grid(const Pack& pack, Style /*style*/, std::size_t columns) {
    if (is_long_chain(pack)) {
        return chain_lines(pack, columns);
    }
    const std::vector<Cell> cells = cells_of(pack);
    std::vector<std::string> items(cells.size());
    std::ranges::transform(cells, items.begin(),
                           [](const Cell& cell) { return cell_line(cell).text; });
    return flow(items, columns);
}

Lines lay_out(const Packs& packs, decltype(cell_bars) show_cells, Style style,
              std::size_t columns) {
    Lines lines;
    for (const Pack& pack : packs) {
        if (!lines.empty()) {
            lines.emplace_back();
        }
        append(lines, summary_of(pack, columns));
        append(lines, show_cells(pack, style, columns));
    }
    return lines;
}

}  // namespace

Range bar_scale(const std::vector<Cell>& cells) {
    // Steps keep the scale still under noise, and the least span keeps noise from looking large.
    constexpr double step_mv = 10;
    constexpr double least_span_mv = 20;
    const Range range = voltage_range(cells);
    const double low_mv = std::floor((std::round(range.min * 1000) - 1) / step_mv) * step_mv;
    const double high_mv = std::ceil(std::round(range.max * 1000) / step_mv) * step_mv;
    return {low_mv / 1000, std::fmax(high_mv, low_mv + least_span_mv) / 1000};
}

std::string bar(double fraction, std::size_t columns, Style style) {
    static constexpr std::array blocks{" ", "▏", "▎", "▍", "▌", "▋", "▊", "▉", "█"};
    static constexpr std::array ascii{" ", " ", "-", "-", "-", "-", "#", "#", "#"};
    const double filled = std::isfinite(fraction) ? fraction * static_cast<double>(columns) : 0;
    std::string text;
    for (std::size_t column = 0; column < columns; ++column) {
        const double part = std::clamp(filled - static_cast<double>(column), 0.0, 1.0);
        const auto eighths = static_cast<std::size_t>(std::lround(part * 8));
        text += (style.unicode ? blocks : ascii).at(eighths);
    }
    return text;
}

Lines dashboard(const Packs& packs, Style style, Size size) {
    Lines lines = lay_out(packs, cell_bars, style, size.columns);
    if (lines.size() > size.rows) {
        lines = lay_out(packs, cell_grid, style, size.columns);
    }
    if (lines.size() > size.rows) {
        const std::size_t hidden = lines.size() - size.rows + 1;
        lines.resize(size.rows);
        if (size.rows > 1) {
            lines.back() = {fmt::format("{} more lines: enlarge the window{}", hidden,
                                        packs.size() > 1 ? " or use --pack" : "")};
        }
    }
    return lines;
}

Lines unavailable_lines(const Failure& failure, Size size) {
    Lines lines{{"unavailable", Tone::trouble}};
    append(lines, wrap({failure.what()}, size.columns));
    lines.resize(std::min(lines.size(), size.rows));
    return lines;
}

std::string log_line(const Pack& pack) {
    std::string line = fmt::format("{}: {}", pack.name, pack.text("State"));
    if (!pack.is_bank()) {
        line += "; cells";
        for (const Cell& cell : cells_of(pack)) {
            line += std::isfinite(cell.voltage_v) ? fmt::format(" {:.3f}", cell.voltage_v) : " -";
            line += cell.bleeding ? "*" : "";
        }
        const auto active = pack.cell_numbers("ActiveCells");
        line += " V; bleeding " + (active.empty() ? "none" : name_cells(active));
    }
    for (const std::string& reading : readings_of(pack)) {
        line += "; " + reading;
    }
    for (const Line& remark : remarks_of(pack)) {
        line += "; " + remark.text;
    }
    return line;
}

}  // namespace cellkeeper::cli
