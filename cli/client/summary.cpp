#include "cli/client/summary.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "core/units.hpp"

namespace cellkeeper::cli {
namespace {

std::string or_unknown(const std::string& text) {
    return text.empty() ? "unknown" : text;
}

std::string celsius(double temperature_c) {
    return or_dash("{:.1f} °C", temperature_c);
}

/// A chain has too many to list.
std::string temperatures_of(const Pack& pack) {
    constexpr std::size_t most_listed = 4;
    const std::vector<double> temperatures_c = pack.numbers("Temperatures");
    if (temperatures_c.size() > most_listed) {
        std::vector<double> known_c;
        std::ranges::copy_if(temperatures_c, std::back_inserter(known_c), is_known);
        return known_c.empty() ? "-"
                               : fmt::format("{:.1f} to {}", std::ranges::min(known_c),
                                             celsius(std::ranges::max(known_c)));
    }
    std::vector<std::string> each;
    std::ranges::transform(temperatures_c, std::back_inserter(each), celsius);
    return each.empty() ? "-" : list_or_none(each);
}

double spread_v(const std::vector<Cell>& cells) {
    const Range range = voltage_range(cells);
    const bool all_known = std::ranges::all_of(cells, is_known, &Cell::voltage_v);
    return all_known ? range.max - range.min : unknown;
}

/// "lowest 3.405 V (cell 1)" and the same for the highest, if there is a reading.
std::vector<std::string> extremes_of(std::vector<Cell> cells) {
    std::erase_if(cells, [](const Cell& cell) { return !is_known(cell.voltage_v); });
    if (cells.empty()) {
        return {};
    }
    const auto phrase = [](const char* label, const Cell& cell) {
        return fmt::format("{} {} (cell {})", label, volts(cell.voltage_v), cell.number);
    };
    return {phrase("lowest", std::ranges::min(cells, {}, &Cell::voltage_v)),
            phrase("highest", std::ranges::max(cells, {}, &Cell::voltage_v))};
}

std::vector<std::string> usage_of(const Pack& pack) {
    std::vector<std::string> usage;
    for (const auto& [label, property] :
         {std::pair{"empty in ", "TimeToEmpty"}, {"full in ", "TimeToFull"}}) {
        if (is_known(pack.number(property))) {
            usage.push_back(label + rough_time(pack.number(property)));
        }
    }
    if (const double in_wh = pack.number("EnergyInToday"); is_known(in_wh)) {
        usage.push_back(fmt::format("today {:.2f} kWh in, {:.2f} kWh out", in_wh / 1000,
                                    pack.number("EnergyOutToday") / 1000));
    }
    return usage;
}

void add_all(std::vector<std::string>& items, const std::vector<std::string>& more) {
    items.insert(items.end(), more.begin(), more.end());
}

std::vector<std::string> estimates_of(const Pack& pack) {
    if (!pack.interfaces.contains("Gauge") || !pack.flag("MeasuresCurrent", true)) {
        return {};
    }
    std::vector<std::string> estimates{
        "charge " +
            charge_text(pack.number("StateOfCharge"), pack.number("StateOfChargeUncertainty")),
        "energy in " + or_dash("{:.2f} kWh", pack.number("EnergyIn") / 1000),
        "energy out " + or_dash("{:.2f} kWh", pack.number("EnergyOut") / 1000)};
    if (const double health_percent = pack.number("StateOfHealth"); is_known(health_percent)) {
        estimates.push_back(fmt::format("health {:.0f} %", health_percent));
    }
    if (const double cycles = pack.number("EquivalentCycles"); cycles >= 0.05) {
        estimates.push_back(fmt::format("cycles {:.1f}", cycles));
    }
    return estimates;
}

std::string limits_of(const Pack& pack) {
    const auto current = [&](const std::string& flow) {
        const std::string reason = pack.text(flow + "Reason");
        return or_dash("{:g} A", pack.number(flow + "Current")) +
               (reason.empty() ? "" : " (" + reason + ")");
    };
    return fmt::format("limits{}: {} at {}, in {}, out {}{}{}", pack.flag("Held") ? " (held)" : "",
                       pack.text("Stage"), or_dash("{:.2f} V", pack.number("ChargeVoltage")),
                       current("Charge"), current("Discharge"),
                       pack.flag("ChargeWanted") ? "; asks for a charge now" : "",
                       pack.flag("FullChargeWanted") ? "; asks for a full charge" : "");
}

std::vector<std::string> bank_readings_of(const Pack& bank) {
    const auto cell = [&](const std::string& property) {
        const std::string pack = bank.text(property + "Pack");
        return volts(bank.number(property + "Voltage")) +
               (pack.empty() ? "" : fmt::format(" ({} cell {})", pack, bank.count(property)));
    };
    return {
        "charge " + or_dash("{:.1f} %", bank.number("StateOfCharge")),
        "voltage " + or_dash("{:.2f} V", bank.number("Voltage")),
        "current " + or_dash("{:+.2f} A", bank.number("Current")),
        "lowest " + cell("LowestCell"),
        "highest " + cell("HighestCell"),
        fmt::format("temperature {} to {}", or_dash("{:.1f}", bank.number("ColdestTemperature")),
                    celsius(bank.number("WarmestTemperature")))};
}

Line heading_of(const Pack& pack) {
    const std::string state = or_unknown(pack.text("State"));
    const std::string kind =
        pack.is_bank()
            ? "bank of " + list_or_none(pack.texts("Packs"))
            : fmt::format("{}{}, {} {} cells", pack.flag("Simulated") ? "simulated " : "",
                          pack.text("Chip"), cells_of(pack).size(), pack.text("Chemistry"));
    return {fmt::format("{}: {} ({}, {})", pack.name, state, kind,
                        or_dash("{:g} Ah", pack.number("Capacity"))),
            state == "offline" ? Tone::trouble : Tone::heading};
}

}  // namespace

Range voltage_range(const std::vector<Cell>& cells) {
    Range range{unknown, unknown};
    for (const Cell& cell : cells) {
        range = {std::fmin(range.min, cell.voltage_v), std::fmax(range.max, cell.voltage_v)};
    }
    return range;
}

std::string rough_time(double seconds) {
    if (seconds < 60) {
        return fmt::format("{:.0f} s", std::ceil(seconds));
    }
    if (seconds < 90 * 60) {
        return fmt::format("{:.0f} min", std::ceil(seconds / 60));
    }
    const double hours = seconds / 3600;
    return hours < 48 ? fmt::format("{:.1f} h", hours) : fmt::format("{:.1f} days", hours / 24);
}

Tone tone_of(std::string_view severity) {
    return severity == "info" ? Tone::plain : Tone::trouble;
}

std::vector<std::string> readings_of(const Pack& pack) {
    auto readings = pack.is_bank() ? bank_readings_of(pack) : estimates_of(pack);
    add_all(readings, usage_of(pack));
    if (pack.is_bank()) {
        return readings;
    }
    const std::vector<Cell> cells = cells_of(pack);
    readings.push_back("voltage " + or_dash("{:.2f} V", pack.number("Voltage")));
    if (pack.flag("MeasuresCurrent", true)) {
        readings.push_back("current " + or_dash("{:+.2f} A", pack.number("Current")));
    }
    readings.push_back("spread " + or_dash("{:.0f} mV", spread_v(cells) * 1000));
    add_all(readings, extremes_of(cells));
    add_all(readings, {"temperature " + temperatures_of(pack),
                       "die " + celsius(pack.number("DieTemperature"))});
    if (pack.flag("HasFets", true)) {
        add_all(readings, {"charge FET " + or_unknown(pack.text("ChargeFet")),
                           "discharge FET " + or_unknown(pack.text("DischargeFet"))});
    }
    for (const auto& [label, property] :
         {std::pair{"FETs ", "FetTemperature"}, {"shunt ", "ShuntTemperature"}}) {
        if (is_known(pack.number(property))) {
            readings.push_back(label + celsius(pack.number(property)));
        }
    }
    return readings;
}

Lines remarks_of(const Pack& pack) {
    Lines remarks;
    for (const Notice& notice : notices_of(pack)) {
        // A bank leaves the advice to its packs.
        remarks.push_back(
            {pack.is_bank() ? notice.pack + ": " + notice.text : notice.text + ' ' + notice.advice,
             tone_of(notice.severity)});
    }
    if (const auto problem = pack.text("Problem"); !problem.empty()) {
        remarks.push_back({"problem: " + problem, Tone::trouble});
    }
    if (const auto alarms = pack.texts("Alarms"); !alarms.empty()) {
        remarks.push_back({"alarms: " + list_or_none(alarms), Tone::trouble});
    }
    if (const auto inhibitors = pack.texts("Inhibitors"); !inhibitors.empty()) {
        remarks.push_back({"inhibitors: " + list_or_none(inhibitors), Tone::trouble});
    }
    if (pack.flag("Configured")) {
        remarks.push_back({limits_of(pack), Tone::plain});
    }
    if (const auto requested = pack.cell_numbers("RequestedCells"); !requested.empty()) {
        remarks.push_back({"manual request: " + name_cells(requested), Tone::bleeding});
    }
    return remarks;
}

Lines summary_of(const Pack& pack, std::size_t columns) {
    Lines lines{heading_of(pack)};
    for (const Line& remark : remarks_of(pack)) {
        append(lines, wrap(remark, columns));
    }
    auto readings = readings_of(pack);
    // A pack that is not answering cannot say that all is well.
    if (pack.text("State") == "online" && pack.texts("Alarms").empty() &&
        notices_of(pack).empty()) {
        readings.emplace_back("no alarms");
    }
    append(lines, flow(readings, columns));
    return lines;
}

Line cell_line(const Cell& cell) {
    const Tone unmarked = cell.bleeding ? Tone::bleeding : Tone::plain;
    return {fmt::format("{}{:>3}  {:>7} {}", cell.is_marked ? '!' : ' ', cell.number,
                        volts(cell.voltage_v), cell.bleeding ? '*' : ' '),
            cell.is_marked ? Tone::trouble : unmarked};
}

std::string charge_column(const Cell& cell, const std::vector<Cell>& cells) {
    return std::ranges::any_of(cells, is_known, &Cell::charge_percent)
               ? fmt::format("{:>7}  ", or_dash("{:.1f} %", cell.charge_percent))
               : "";
}

std::string reason_of(const Cell& cell) {
    const bool has_time = std::isfinite(cell.remaining_s) && cell.remaining_s > 0;
    return has_time ? fmt::format("{} ({} left)", cell.reason, rough_time(cell.remaining_s))
                    : cell.reason;
}

}  // namespace cellkeeper::cli
