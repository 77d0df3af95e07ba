#include "bridge/venus/items.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <span>

namespace cellkeeper::bridge {
namespace {

constexpr std::int32_t no_product_id = 0xFFFF;

void put(BusItems& items, std::string_view path, BusItem item) {
    items.push_back({{path}, std::move(item)});
}

/// Rounded like its text, so that noise beyond that is not signalled.
BusItem measured(double value, int decimals, std::string_view unit) {
    if (!std::isfinite(value)) {
        return {};
    }
    constexpr std::array steps_by_decimals{1.0, 10.0, 100.0, 1000.0};
    const double steps = steps_by_decimals.at(static_cast<std::size_t>(decimals));
    const double rounded = std::round(value * steps) / steps + 0.0;  // never -0
    return {.value = rounded, .decimals = decimals, .unit = unit};
}

BusItem flag(std::optional<bool> state) {
    return state ? BusItem::whole(*state ? 1 : 0) : BusItem{};
}

/// Empty unless every one is known, since the missing one may be the extreme.
std::span<const double> all_or_none(std::span<const double> values) {
    return values.first(std::ranges::all_of(values, is_known) ? values.size() : 0);
}

void add_identity(BusItems& items, const Pack& pack) {
    constexpr std::int32_t starting = 0;
    constexpr std::int32_t running = 9;
    constexpr std::int32_t error = 10;
    put(items, "/Mgmt/ProcessName", BusItem::words("cellkeeper-bridge"));
    put(items, "/Mgmt/ProcessVersion", BusItem::words(CELLKEEPER_VERSION));
    put(items, "/Mgmt/Connection", BusItem::words(pack.simulated ? "Simulated" : "cellkeeperd"));
    put(items, "/ProductName", BusItem::words("cellkeeper"));
    put(items, "/ProductId", {.value = no_product_id, .is_hexadecimal = true});
    put(items, "/FirmwareVersion", BusItem::words(CELLKEEPER_VERSION));
    put(items, "/HardwareVersion", BusItem::words(pack.chip));
    put(items, "/Serial", BusItem::words(pack.name));
    // Venus passes over a battery that is not connected, and would miss its zero currents.
    put(items, "/Connected", flag(pack.is_online() || pack.limits));
    const std::int32_t idle = pack.state == "starting" ? starting : error;
    put(items, "/State", BusItem::whole(pack.is_online() ? running : idle));
}

BusItem time_to_go(double left_ah, double current_a) {
    constexpr double longest_s = 10 * 24 * 3600;
    const double minutes = std::floor(std::min(60 * left_ah / -current_a, longest_s / 60));
    return current_a < 0 && minutes >= 0 ? BusItem::whole(60 * static_cast<std::int32_t>(minutes))
                                         : BusItem{};
}

BusItem whole_cycles(double cycles) {
    constexpr double most_cycles = 1e9;
    return cycles >= 0 && cycles < most_cycles ? BusItem::whole(static_cast<std::int32_t>(cycles))
                                               : BusItem{};
}

void add_battery(BusItems& items, const Pack& pack) {
    const auto sensors_c = all_or_none(pack.temperatures_c);
    const double sum_c = std::accumulate(sensors_c.begin(), sensors_c.end(), 0.0);
    const double mean_c =
        sensors_c.empty() ? unknown : sum_c / static_cast<double>(sensors_c.size());
    const double left_ah = pack.capacity_ah * pack.charge_pct / 100;
    put(items, "/Dc/0/Voltage", measured(pack.voltage_v, 2, "V"));
    put(items, "/Dc/0/Current", measured(pack.current_a, 2, "A"));
    put(items, "/Dc/0/Power", measured(pack.power_w(), 0, "W"));
    put(items, "/Dc/0/Temperature", measured(mean_c, 1, "C"));
    put(items, "/Soc", measured(pack.charge_pct, 1, "%"));
    put(items, "/TimeToGo", time_to_go(left_ah, pack.current_a));
    put(items, "/InstalledCapacity", measured(pack.capacity_ah, 2, "Ah"));
    put(items, "/Capacity", measured(left_ah, 2, "Ah"));
    put(items, "/ConsumedAmphours", measured(left_ah - pack.capacity_ah, 2, "Ah"));
    put(items, "/History/ChargedEnergy", measured(pack.energy_in_wh / 1000, 2, "kWh"));
    put(items, "/History/DischargedEnergy", measured(pack.energy_out_wh / 1000, 2, "kWh"));
    put(items, "/History/ChargeCycles", whole_cycles(pack.equivalent_cycles));
    put(items, "/History/TotalAhDrawn",
        measured(-pack.equivalent_cycles * pack.capacity_ah, 1, "Ah"));
    // New cells often hold more than their rating, but Venus expects at most 100 %.
    put(items, "/Soh", measured(pack.health_pct > 100 ? 100 : pack.health_pct, 0, "%"));
    for (const char* not_kept : {"/History/MinimumVoltage", "/History/MaximumVoltage",
                                 "/History/MinimumCellVoltage", "/History/MaximumCellVoltage"}) {
        put(items, not_kept, {});
    }
}

/// The letter and the number of that reading, such as "C2"; invalid if there is none.
BusItem place_of(std::span<const double>::iterator found, std::span<const double> readings,
                 char letter) {
    return found != readings.end()
               ? BusItem::words(letter + std::to_string(found - readings.begin() + 1))
               : BusItem{};
}

void add_extremes(BusItems& items, const Pack& pack) {
    const auto cells_v = all_or_none(pack.cell_voltages_v);
    const auto lowest = std::ranges::min_element(cells_v);
    const auto highest = std::ranges::max_element(cells_v);
    put(items, "/System/MinCellVoltage", measured(cells_v.empty() ? unknown : *lowest, 3, "V"));
    put(items, "/System/MaxCellVoltage", measured(cells_v.empty() ? unknown : *highest, 3, "V"));
    put(items, "/System/MinVoltageCellId", place_of(lowest, cells_v, 'C'));
    put(items, "/System/MaxVoltageCellId", place_of(highest, cells_v, 'C'));

    const auto sensors_c = all_or_none(pack.temperatures_c);
    const auto coldest = std::ranges::min_element(sensors_c);
    const auto warmest = std::ranges::max_element(sensors_c);
    put(items, "/System/MinCellTemperature",
        measured(sensors_c.empty() ? unknown : *coldest, 1, "C"));
    put(items, "/System/MaxCellTemperature",
        measured(sensors_c.empty() ? unknown : *warmest, 1, "C"));
    put(items, "/System/MinTemperatureCellId", place_of(coldest, sensors_c, 'T'));
    put(items, "/System/MaxTemperatureCellId", place_of(warmest, sensors_c, 'T'));
}

void add_cells(BusItems& items, const Pack& pack) {
    const auto while_online = [&](bool state) {
        return pack.is_online() ? flag(state) : BusItem{};
    };
    double sum_v = 0;
    for (std::size_t number = 1; number <= pack.cell_count; ++number) {
        const double voltage_v = value_at(pack.cell_voltages_v, number - 1);
        sum_v += voltage_v;
        items.push_back({{"/Voltages/Cell", number}, measured(voltage_v, 3, "V")});
        items.push_back({{"/Balances/Cell", number}, while_online(pack.is_bleeding(number))});
    }
    put(items, "/Voltages/Sum", measured(sum_v, 2, "V"));
    put(items, "/Voltages/Diff", measured(pack.spread_v(), 3, "V"));
    put(items, "/Balancing", while_online(!pack.active_cells.empty()));
    put(items, "/Io/AllowToBalance", while_online(pack.inhibitors.empty()));
    put(items, "/System/NrOfCellsPerBattery",
        BusItem::whole(static_cast<std::int32_t>(pack.cell_count)));
    put(items, "/System/NrOfModulesOnline", flag(pack.is_online()));
    put(items, "/System/NrOfModulesOffline", flag(!pack.is_online()));
}

/// Only a pack with limits steers anything, so any other has no opinion.
void add_limits(BusItems& items, const Pack& pack) {
    const auto with_limits = [&](bool state) { return pack.limits ? flag(state) : BusItem{}; };
    const bool may_charge = pack.limits && pack.limits->charge_current_a > 0;
    const bool may_discharge = pack.limits && pack.limits->discharge_current_a > 0;
    put(items, "/Io/AllowToCharge", with_limits(may_charge));
    put(items, "/Io/AllowToDischarge", with_limits(may_discharge));
    put(items, "/System/NrOfModulesBlockingCharge", with_limits(!may_charge));
    put(items, "/System/NrOfModulesBlockingDischarge", with_limits(!may_discharge));
    if (pack.limits) {
        put(items, "/Info/MaxChargeVoltage", measured(pack.limits->charge_voltage_v, 2, "V"));
        put(items, "/Info/BatteryLowVoltage", measured(pack.limits->discharge_voltage_v, 2, "V"));
        put(items, "/Info/MaxChargeCurrent", measured(pack.limits->charge_current_a, 3, "A"));
        put(items, "/Info/MaxDischargeCurrent", measured(pack.limits->discharge_current_a, 3, "A"));
    }
}

void add_alarms(BusItems& items, const Pack& pack) {
    constexpr std::int32_t warning = 1;
    constexpr std::int32_t alarm = 2;
    const auto add = [&](std::string_view path, std::int32_t level,
                         std::initializer_list<std::string_view> causes) {
        const bool raised = std::ranges::find_first_of(pack.alarms, causes) != pack.alarms.end();
        put(items, path,
            raised || pack.is_online() ? BusItem::whole(raised ? level : 0) : BusItem{});
    };
    add("/Alarms/LowVoltage", alarm, {"cell-undervoltage"});
    add("/Alarms/LowCellVoltage", alarm, {"cell-undervoltage"});
    add("/Alarms/HighVoltage", alarm, {"cell-overvoltage"});
    add("/Alarms/HighCellVoltage", alarm, {"cell-overvoltage"});
    add("/Alarms/HighChargeCurrent", alarm, {"charge-overcurrent"});
    add("/Alarms/HighDischargeCurrent", alarm, {"discharge-overcurrent", "short-circuit"});
    add("/Alarms/CellImbalance", warning,
        {"cell-low", "cell-self-discharge", "cell-resistance-high", "cell-resistance-rising",
         "bleeder-ineffective"});
    add("/Alarms/InternalFailure", alarm,
        {"wiring", "implausible-reading", "chip-fault", "permanent-failure", "fuse-triggered",
         "chip-unconfigured"});
    add("/Alarms/LowTemperature", alarm, {"undertemperature"});
    add("/Alarms/HighTemperature", alarm, {"overtemperature"});
    add("/Alarms/HighInternalTemperature", alarm, {"die-overtemperature"});
    add("/Alarms/BatteryTemperatureSensor", alarm, {"thermistor-failed"});
    put(items, "/Alarms/BmsCable",
        BusItem::whole(pack.is_online() || pack.state == "starting" ? 0 : alarm));
    for (const char* not_judged :
         {"/Alarms/LowSoc", "/Alarms/LowChargeTemperature", "/Alarms/HighChargeTemperature"}) {
        put(items, not_judged, {});
    }
}

}  // namespace

BusItems battery_items(const Pack& pack, std::int32_t instance, const std::string& custom_name) {
    constexpr std::size_t room_for_pack_items = 96;
    BusItems items;
    items.reserve(room_for_pack_items + 2 * pack.cell_count);
    put(items, "/DeviceInstance", BusItem::whole(instance));
    put(items, "/CustomName", BusItem::words(custom_name.empty() ? pack.name : custom_name));
    add_identity(items, pack);
    add_battery(items, pack);
    add_cells(items, pack);
    add_extremes(items, pack);
    add_limits(items, pack);
    add_alarms(items, pack);
    return items;
}

}  // namespace cellkeeper::bridge
