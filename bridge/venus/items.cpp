#include "bridge/venus/items.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/core.h>

namespace cellkeeper::bridge {
namespace {

constexpr std::int32_t no_product_id = 0xFFFF;

/// Rounded like its text, so that noise beyond that is not signalled.
BusItem measured(double value, int decimals, std::string_view unit) {
    if (!std::isfinite(value)) {
        return {};
    }
    const double steps = std::pow(10, decimals);
    const double rounded = std::round(value * steps) / steps + 0.0;  // never -0
    return {rounded, fmt::format("{:.{}f}{}", rounded, decimals, unit)};
}

BusItem flag(std::optional<bool> state) {
    return state ? BusItem::whole(*state ? 1 : 0) : BusItem{};
}

/// Empty unless every one is known, since the missing one may be the extreme.
std::vector<double> all_or_none(const std::vector<double>& values) {
    return std::ranges::all_of(values, is_known) ? values : std::vector<double>{};
}

void add_identity(BusItems& items, const Pack& pack) {
    constexpr std::int32_t starting = 0;
    constexpr std::int32_t running = 9;
    constexpr std::int32_t error = 10;
    items["/Mgmt/ProcessName"] = BusItem::words("cellkeeper-bridge");
    items["/Mgmt/ProcessVersion"] = BusItem::words(CELLKEEPER_VERSION);
    items["/Mgmt/Connection"] = BusItem::words(pack.simulated ? "Simulated" : "cellkeeperd");
    items["/ProductName"] = BusItem::words("cellkeeper");
    items["/ProductId"] = {no_product_id, fmt::format("0x{:X}", no_product_id)};
    items["/FirmwareVersion"] = BusItem::words(CELLKEEPER_VERSION);
    items["/HardwareVersion"] = BusItem::words(pack.chip);
    items["/Serial"] = BusItem::words(pack.name);
    // Venus passes over a battery that is not connected, and would miss its zero currents.
    items["/Connected"] = flag(pack.is_online() || pack.limits);
    const std::int32_t idle = pack.state == "starting" ? starting : error;
    items["/State"] = BusItem::whole(pack.is_online() ? running : idle);
}

BusItem time_to_go(double left_ah, double current_a) {
    constexpr double longest_s = 10 * 24 * 3600;
    const double minutes = std::floor(std::min(60 * left_ah / -current_a, longest_s / 60));
    return current_a < 0 && minutes >= 0 ? BusItem::whole(60 * static_cast<std::int32_t>(minutes))
                                         : BusItem{};
}

void add_battery(BusItems& items, const Pack& pack) {
    const auto sensors_c = all_or_none(pack.temperatures_c);
    const double sum_c = std::accumulate(sensors_c.begin(), sensors_c.end(), 0.0);
    const double mean_c =
        sensors_c.empty() ? unknown : sum_c / static_cast<double>(sensors_c.size());
    const double left_ah = pack.capacity_ah * pack.charge_pct / 100;
    items["/Dc/0/Voltage"] = measured(pack.voltage_v, 2, "V");
    items["/Dc/0/Current"] = measured(pack.current_a, 2, "A");
    items["/Dc/0/Power"] = measured(pack.power_w(), 0, "W");
    items["/Dc/0/Temperature"] = measured(mean_c, 1, "C");
    items["/Soc"] = measured(pack.charge_pct, 1, "%");
    items["/TimeToGo"] = time_to_go(left_ah, pack.current_a);
    items["/InstalledCapacity"] = measured(pack.capacity_ah, 2, "Ah");
    items["/Capacity"] = measured(left_ah, 2, "Ah");
    items["/ConsumedAmphours"] = measured(left_ah - pack.capacity_ah, 2, "Ah");
    items["/History/ChargedEnergy"] = measured(pack.energy_in_wh / 1000, 2, "kWh");
    items["/History/DischargedEnergy"] = measured(pack.energy_out_wh / 1000, 2, "kWh");
    for (const char* not_kept : {"/Soh", "/History/ChargeCycles", "/History/TotalAhDrawn",
                                 "/History/MinimumVoltage", "/History/MaximumVoltage",
                                 "/History/MinimumCellVoltage", "/History/MaximumCellVoltage"}) {
        items[not_kept] = {};
    }
}

void add_extremes(BusItems& items, std::string_view quantity, const std::vector<double>& readings,
                  char id_letter, int decimals, std::string_view unit) {
    const auto values = all_or_none(readings);
    const auto add = [&](std::string_view end, std::vector<double>::const_iterator found) {
        const bool known = found != values.end();
        items[fmt::format("/System/{}Cell{}", end, quantity)] =
            measured(known ? *found : unknown, decimals, unit);
        items[fmt::format("/System/{}{}CellId", end, quantity)] =
            known ? BusItem::words(fmt::format("{}{}", id_letter, found - values.begin() + 1))
                  : BusItem{};
    };
    add("Min", std::ranges::min_element(values));
    add("Max", std::ranges::max_element(values));
}

void add_cells(BusItems& items, const Pack& pack) {
    const auto while_online = [&](bool state) {
        return pack.is_online() ? flag(state) : BusItem{};
    };
    double sum_v = 0;
    for (std::size_t number = 1; number <= pack.cell_count; ++number) {
        const double voltage_v = value_at(pack.cell_voltages_v, number - 1);
        sum_v += voltage_v;
        items[fmt::format("/Voltages/Cell{}", number)] = measured(voltage_v, 3, "V");
        items[fmt::format("/Balances/Cell{}", number)] = while_online(pack.is_bleeding(number));
    }
    items["/Voltages/Sum"] = measured(sum_v, 2, "V");
    items["/Voltages/Diff"] = measured(pack.spread_v(), 3, "V");
    items["/Balancing"] = while_online(!pack.active_cells.empty());
    items["/Io/AllowToBalance"] = while_online(pack.inhibitors.empty());
    items["/System/NrOfCellsPerBattery"] =
        BusItem::whole(static_cast<std::int32_t>(pack.cell_count));
    items["/System/NrOfModulesOnline"] = flag(pack.is_online());
    items["/System/NrOfModulesOffline"] = flag(!pack.is_online());
    add_extremes(items, "Voltage", pack.cell_voltages_v, 'C', 3, "V");
    add_extremes(items, "Temperature", pack.temperatures_c, 'T', 1, "C");
}

/// Only a pack with limits steers anything, so any other has no opinion.
void add_limits(BusItems& items, const Pack& pack) {
    const auto allow = [&](std::string_view flow, double Limits::* current_a) {
        const bool allowed = pack.limits && (*pack.limits).*current_a > 0;
        items[fmt::format("/Io/AllowTo{}", flow)] = pack.limits ? flag(allowed) : BusItem{};
        items[fmt::format("/System/NrOfModulesBlocking{}", flow)] =
            pack.limits ? flag(!allowed) : BusItem{};
    };
    allow("Charge", &Limits::charge_current_a);
    allow("Discharge", &Limits::discharge_current_a);
    if (pack.limits) {
        items["/Info/MaxChargeVoltage"] = measured(pack.limits->charge_voltage_v, 2, "V");
        items["/Info/BatteryLowVoltage"] = measured(pack.limits->discharge_voltage_v, 2, "V");
        items["/Info/MaxChargeCurrent"] = measured(pack.limits->charge_current_a, 3, "A");
        items["/Info/MaxDischargeCurrent"] = measured(pack.limits->discharge_current_a, 3, "A");
    }
}

void add_alarms(BusItems& items, const Pack& pack) {
    constexpr std::int32_t warning = 1;
    constexpr std::int32_t alarm = 2;
    const auto add = [&](const std::string& name, std::int32_t level,
                         std::initializer_list<std::string_view> causes) {
        const bool raised = std::ranges::find_first_of(pack.alarms, causes) != pack.alarms.end();
        items["/Alarms/" + name] =
            raised || pack.is_online() ? BusItem::whole(raised ? level : 0) : BusItem{};
    };
    add("LowVoltage", alarm, {"cell-undervoltage"});
    add("LowCellVoltage", alarm, {"cell-undervoltage"});
    add("HighVoltage", alarm, {"cell-overvoltage"});
    add("HighCellVoltage", alarm, {"cell-overvoltage"});
    add("HighChargeCurrent", alarm, {"charge-overcurrent"});
    add("HighDischargeCurrent", alarm, {"discharge-overcurrent", "short-circuit"});
    add("CellImbalance", warning, {"cell-low", "cell-self-discharge"});
    add("InternalFailure", alarm,
        {"wiring", "implausible-reading", "chip-fault", "permanent-failure", "chip-unconfigured"});
    add("LowTemperature", alarm, {"undertemperature"});
    add("HighTemperature", alarm, {"overtemperature"});
    add("HighInternalTemperature", alarm, {"die-overtemperature"});
    add("BatteryTemperatureSensor", alarm, {"thermistor-failed"});
    items["/Alarms/BmsCable"] =
        BusItem::whole(pack.is_online() || pack.state == "starting" ? 0 : alarm);
    for (const char* not_judged :
         {"/Alarms/LowSoc", "/Alarms/LowChargeTemperature", "/Alarms/HighChargeTemperature"}) {
        items[not_judged] = {};
    }
}

}  // namespace

BusItems battery_items(const Pack& pack, std::int32_t instance, const std::string& custom_name) {
    BusItems items;
    items["/DeviceInstance"] = BusItem::whole(instance);
    items["/CustomName"] = BusItem::words(custom_name.empty() ? pack.name : custom_name);
    add_identity(items, pack);
    add_battery(items, pack);
    add_cells(items, pack);
    add_limits(items, pack);
    add_alarms(items, pack);
    return items;
}

}  // namespace cellkeeper::bridge
