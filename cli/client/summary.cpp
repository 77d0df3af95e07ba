#include "cli/client/summary.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "core/units.hpp"

namespace cellkeeper::cli {
namespace {

struct CellFinding {
    const char* property;
    const char* finding;
    const char* advice = "";
};

constexpr auto joint_advice = "; check the terminals and busbars, since a bad joint is a fire risk";
constexpr auto cell_findings = std::to_array<CellFinding>({
    {"LowCells", "low charge"},
    {"LeakingCells", "high self-discharge"},
    {"HighResistanceCells", "high resistance", joint_advice},
    {"RisingResistanceCells", "rising resistance", joint_advice},
    {"IneffectiveBleeders", "bleeding has no effect", "; run cellctl selftest"},
});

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
    if (temperatures_c.size() > most_listed && std::ranges::all_of(temperatures_c, is_known)) {
        const auto [coldest_c, hottest_c] = std::ranges::minmax(temperatures_c);
        return fmt::format("{:.1f} to {}", coldest_c, celsius(hottest_c));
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

std::string rough_time(double seconds) {
    if (seconds < 90 * 60) {
        return fmt::format("{:.0f} min", std::ceil(seconds / 60));
    }
    const double hours = seconds / 3600;
    return hours < 48 ? fmt::format("{:.1f} h", hours) : fmt::format("{:.1f} days", hours / 24);
}

std::vector<std::string> estimates_of(const Pack& pack) {
    if (!pack.interfaces.contains("Gauge")) {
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

std::vector<std::string> readings_of(const Pack& pack) {
    if (pack.is_bank()) {
        return bank_readings_of(pack);
    }
    auto readings = estimates_of(pack);
    readings.insert(
        readings.end(),
        {"voltage " + or_dash("{:.2f} V", pack.number("Voltage")),
         "current " + or_dash("{:+.2f} A", pack.number("Current")),
         "spread " + or_dash("{:.0f} mV", spread_v(cells_of(pack)) * 1000),
         "temperature " + temperatures_of(pack), "die " + celsius(pack.number("DieTemperature")),
         "charge FET " + or_unknown(pack.text("ChargeFet")),
         "discharge FET " + or_unknown(pack.text("DischargeFet"))});
    for (const auto& [label, property] :
         {std::pair{"FETs ", "FetTemperature"}, {"shunt ", "ShuntTemperature"}}) {
        if (is_known(pack.number(property))) {
            readings.push_back(label + celsius(pack.number(property)));
        }
    }
    return readings;
}

Lines notices_of(const Pack& pack) {
    Lines notices;
    if (const auto problem = pack.text("Problem"); !problem.empty()) {
        notices.push_back({"problem: " + problem, Tone::trouble});
    }
    if (const auto alarms = pack.texts("Alarms"); !alarms.empty()) {
        notices.push_back({"alarms: " + list_or_none(alarms), Tone::trouble});
    }
    for (const auto& [property, finding, advice] : cell_findings) {
        if (const auto cells = pack.cell_numbers(property); !cells.empty()) {
            notices.push_back(
                {fmt::format("{}: {}{}", finding, name_cells(cells), advice), Tone::trouble});
        }
    }
    if (const auto inhibitors = pack.texts("Inhibitors"); !inhibitors.empty()) {
        notices.push_back({"inhibitors: " + list_or_none(inhibitors), Tone::trouble});
    }
    for (const auto& [flow, property] :
         {std::pair{"charge", "BlockCharge"}, {"discharge", "BlockDischarge"}}) {
        if (pack.flag(property)) {
            notices.push_back({fmt::format("{0} is blocked; cellctl release {0} ends that", flow),
                               Tone::trouble});
        }
    }
    if (pack.flag("OutOfService")) {
        notices.push_back(
            {"out of service; cellctl policy out_of_service=false ends that", Tone::trouble});
    }
    if (const auto away = pack.texts("PacksOutOfService"); !away.empty()) {
        notices.push_back({"out of service: " + list_or_none(away), Tone::trouble});
    }
    if (pack.flag("Configured")) {
        notices.push_back({limits_of(pack), Tone::plain});
    }
    if (const auto requested = pack.cell_numbers("RequestedCells"); !requested.empty()) {
        notices.push_back({"manual request: " + name_cells(requested), Tone::bleeding});
    }
    return notices;
}

Lines summary_of(const Pack& pack, std::size_t columns) {
    Lines lines{heading_of(pack)};
    for (const Line& notice : notices_of(pack)) {
        append(lines, wrap(notice, columns));
    }
    auto readings = readings_of(pack);
    // A pack that is not answering cannot say that all is well.
    if (pack.text("State") == "online" && pack.texts("Alarms").empty()) {
        readings.emplace_back("no alarms");
    }
    append(lines, flow(readings, columns));
    return lines;
}

Line cell_line(const Cell& cell) {
    return {fmt::format("{:>4}  {:>7} {}", cell.number, volts(cell.voltage_v),
                        cell.bleeding ? '*' : ' '),
            cell.bleeding ? Tone::bleeding : Tone::plain};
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
