#include "cli/client/status.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "cli/client/chain_view.hpp"
#include "cli/client/daemon.hpp"
#include "cli/client/pack_record.hpp"
#include "cli/client/summary.hpp"
#include "cli/common/json.hpp"
#include "cli/common/terminal.hpp"
#include "cli/common/trip_report.hpp"

namespace cellkeeper::cli {
namespace {

/// What a gauge says of itself; nothing for any other chip.
Lines gauge_report_lines(const Pack& pack, std::size_t columns) {
    if (pack.text("Firmware").empty()) {
        return {};
    }
    std::vector<std::string> capacities;
    for (const double capacity_ah : pack.numbers("CellCapacity")) {
        capacities.push_back(is_known(capacity_ah) ? fmt::format("{:.3f} Ah", capacity_ah) : "-");
    }
    Lines lines = flow({"firmware " + pack.text("Firmware"), pack.text("Security"),
                        "flags: " + list_or_none(pack.texts("Flags")),
                        "cell capacities " + list_or_none(capacities)},
                       columns);
    std::vector<std::string> parameters;
    for (const auto& [key, value] : pack.table("Parameters")) {
        if (const auto* number = std::get_if<std::uint64_t>(&value)) {
            parameters.push_back(fmt::format("{}={}", key, *number));
        }
    }
    append(lines, flow(parameters, columns));
    return lines;
}

TripReport trip_report_of(const Pack& pack) {
    if (!pack.flag("Known")) {
        return {};
    }
    Trips trips;
    for (const auto& [key, value] : pack.table("Trips")) {
        const auto* name = std::ranges::find(trip_names, key, &TripName::key);
        if (const auto* level = std::get_if<double>(&value); level && name != trip_names.end()) {
            trips.*name->level = *level;
        }
    }
    return {trips, pack.texts("Warnings")};
}

/// Left out until some cell's resistance is known.
std::string resistance_column(const std::string& text, const std::vector<Cell>& cells) {
    return std::ranges::any_of(cells, is_known, &Cell::resistance_ohm)
               ? fmt::format("{:>10}  ", text)
               : "";
}

Lines cell_table(const Pack& pack) {
    Lines lines;
    const auto cells = cells_of(pack);
    const std::string charge_heading = charge_column({}, cells).empty() ? "" : " charge  ";
    lines.push_back({"  cell  voltage   " + charge_heading +
                     resistance_column("resistance", cells) + "reason (* bleeding)"});
    const bool is_chain = pack.cell_numbers("ChipCells").size() > 1;
    for (std::uint32_t chip = 0; const Cell& cell : cells) {
        if (is_chain && std::exchange(chip, cell.chip) != cell.chip) {
            lines.push_back({fmt::format("  chip {}", chip)});
        }
        const Line start = cell_line(cell);
        const std::string resistance = or_dash("{:.2f} mOhm", 1000 * cell.resistance_ohm);
        lines.push_back({"  " + start.text + " " + charge_column(cell, cells) +
                             resistance_column(resistance, cells) + reason_of(cell),
                         start.tone});
    }
    return lines;
}

}  // namespace

Lines status_lines(const Packs& packs, const StatusOptions& options) {
    constexpr std::size_t columns = 80;
    Lines lines;
    for (const Pack& pack : packs) {
        if (!lines.empty()) {
            lines.emplace_back();
        }
        append(lines, summary_of(pack, columns));
        if (pack.is_bank()) {
            continue;
        }
        append(lines, gauge_report_lines(pack, columns));
        append(lines, trip_report_of(pack).lines("trips"));
        append(lines, is_long_chain(pack) && !options.all_cells ? chain_lines(pack, columns)
                                                                : cell_table(pack));
    }
    return lines;
}

void run(const StatusOptions& options, const Context& context) {
    const Packs packs = Daemon(context.common).read_banks_and_packs();
    print(context.common.json ? json_line(to_record(packs))
                              : render(status_lines(packs, options), context.style));
}

}  // namespace cellkeeper::cli
