#include "cli/client/chain_view.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include <fmt/core.h>

#include "cli/client/summary.hpp"

namespace cellkeeper::cli {
namespace {

/// The marked cells that are furthest from the others, and the lowest and the highest.
std::vector<Cell> outliers_of(std::vector<Cell> cells) {
    constexpr std::size_t most_marked = 3;
    std::vector<Cell> outliers;
    std::ranges::copy_if(cells, std::back_inserter(outliers), &Cell::is_marked);
    std::erase_if(cells, [](const Cell& cell) { return !is_known(cell.voltage_v); });
    const std::vector<Cell> extremes =
        cells.empty() ? cells
                      : std::vector{std::ranges::min(cells, {}, &Cell::voltage_v),
                                    std::ranges::max(cells, {}, &Cell::voltage_v)};
    std::ranges::sort(cells, {}, &Cell::voltage_v);
    const double median_v = cells.empty() ? 0 : cells[cells.size() / 2].voltage_v;
    std::ranges::sort(outliers, std::greater{}, [&](const Cell& cell) {
        return is_known(cell.voltage_v) ? std::abs(cell.voltage_v - median_v) : HUGE_VAL;
    });
    outliers.resize(std::min(outliers.size(), most_marked));
    for (const Cell& extreme : extremes) {
        if (std::ranges::count(outliers, extreme.number, &Cell::number) == 0) {
            outliers.push_back(extreme);
        }
    }
    return outliers;
}

/// "! 10  145-160  2.600 to 3.712 V  3*"
std::string chip_item(const std::vector<Cell>& cells, bool is_marked) {
    const Range range = voltage_range(cells);
    const auto bleeding = std::ranges::count_if(cells, &Cell::bleeding);
    return fmt::format("{}{:>3}  {:>3}-{:<3}  {:>5} to {:>7} {:>3}", is_marked ? '!' : ' ',
                       cells.front().chip, cells.front().number, cells.back().number,
                       or_dash("{:.3f}", range.min), volts(range.max),
                       bleeding > 0 ? fmt::format("{}*", bleeding) : "");
}

}  // namespace

bool is_long_chain(const Pack& pack) {
    constexpr std::size_t most_listed = 16;
    return pack.cell_numbers("ChipCells").size() > 1 && pack.count("CellCount") > most_listed;
}

Lines chain_lines(const Pack& pack, std::size_t columns) {
    const std::vector<Cell> cells = cells_of(pack);
    Lines lines;
    for (const Cell& cell : outliers_of(cells)) {
        if (lines.empty()) {
            lines.push_back({"  cell  voltage   chip  reason (* bleeding)"});
        }
        const Line start = cell_line(cell);
        lines.push_back(
            {fmt::format("  {} {:>4}  {}", start.text, cell.chip, reason_of(cell)), start.tone});
    }

    std::map<std::uint32_t, std::vector<Cell>> by_chip;
    for (const Cell& cell : cells) {
        by_chip[cell.chip].push_back(cell);
    }
    const auto marked = marked_by_notices(pack, &Notice::chips);
    std::vector<std::string> items;
    for (const bool is_marked : {true, false}) {
        for (const auto& [chip, own_cells] : by_chip) {
            if (marked.contains(chip) == is_marked) {
                items.push_back(chip_item(own_cells, is_marked));
            }
        }
    }
    lines.push_back({"  chip    cells  voltages, * bleeding; status --all lists every cell"});
    append(lines, flow(items, columns));
    return lines;
}

}  // namespace cellkeeper::cli
