#include "bridge/venus/items.hpp"

#include <algorithm>
#include <array>
#include <cmath>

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

BusItem count(std::size_t number) {
    return BusItem::whole(static_cast<std::int32_t>(number));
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
    put(items, "/HardwareVersion", BusItem::words(pack.bank ? "bank" : pack.chip));
    put(items, "/Serial", BusItem::words(pack.name));
    // Venus passes over a battery that is not connected, and would miss its zero currents.
    put(items, "/Connected", flag(pack.is_online() || pack.steers()));
    const std::int32_t idle = pack.state == "starting" ? starting : error;
    put(items, "/State", BusItem::whole(pack.is_online() || pack.is_held() ? running : idle));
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
    const double left_ah = pack.capacity_ah * pack.charge_pct / 100;
    put(items, "/Dc/0/Voltage", measured(pack.voltage_v, 2, "V"));
    put(items, "/Dc/0/Current", measured(pack.current_a, 2, "A"));
    put(items, "/Dc/0/Power", measured(pack.power_w(), 0, "W"));
    put(items, "/Dc/0/Temperature", measured(pack.temperature_c(), 1, "C"));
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

/// Such as "C2", or "garage C2" in a bank; invalid if there is none.
BusItem place_of(const Extreme& extreme, char letter) {
    const std::string pack = extreme.pack.empty() ? "" : extreme.pack + ' ';
    return extreme.number > 0 ? BusItem::words(pack + letter + std::to_string(extreme.number))
                              : BusItem{};
}

void add_extremes(BusItems& items, const Pack& pack) {
    const Extreme lowest = pack.lowest_cell();
    const Extreme highest = pack.highest_cell();
    put(items, "/System/MinCellVoltage", measured(lowest.value, 3, "V"));
    put(items, "/System/MaxCellVoltage", measured(highest.value, 3, "V"));
    put(items, "/System/MinVoltageCellId", place_of(lowest, 'C'));
    put(items, "/System/MaxVoltageCellId", place_of(highest, 'C'));

    const Extreme coldest = pack.coldest();
    const Extreme warmest = pack.warmest();
    put(items, "/System/MinCellTemperature", measured(coldest.value, 1, "C"));
    put(items, "/System/MaxCellTemperature", measured(warmest.value, 1, "C"));
    put(items, "/System/MinTemperatureCellId", place_of(coldest, 'T'));
    put(items, "/System/MaxTemperatureCellId", place_of(warmest, 'T'));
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
    put(items, "/Voltages/Sum", measured(pack.bank ? pack.voltage_v : sum_v, 2, "V"));
    put(items, "/Voltages/Diff", measured(pack.spread_v(), 3, "V"));
    put(items, "/Balancing", while_online(pack.is_balancing()));
    put(items, "/Io/AllowToBalance", while_online(pack.inhibitors.empty()));
}

void add_modules(BusItems& items, const Pack& pack) {
    const ModuleCounts modules = pack.modules();
    const auto if_steering = [&](std::size_t number) {
        return pack.steers() ? count(number) : BusItem{};
    };
    put(items, "/System/NrOfBatteries", count(modules.online + modules.offline));
    put(items, "/System/NrOfCellsPerBattery",
        count(pack.bank ? pack.bank->cells_per_pack : pack.cell_count));
    put(items, "/System/NrOfModulesOnline", count(modules.online));
    put(items, "/System/NrOfModulesOffline", count(modules.offline));
    put(items, "/System/NrOfModulesBlockingCharge", if_steering(modules.blocking_charge));
    put(items, "/System/NrOfModulesBlockingDischarge", if_steering(modules.blocking_discharge));
}

/// A pack without limits has no opinion, and nor has one that its bank speaks for.
void add_limits(BusItems& items, const Pack& pack) {
    if (!pack.steers()) {
        put(items, "/Io/AllowToCharge", {});
        put(items, "/Io/AllowToDischarge", {});
        return;
    }
    const Limits& limits = *pack.limits;
    put(items, "/Io/AllowToCharge", flag(limits.charge_current_a > 0));
    put(items, "/Io/AllowToDischarge", flag(limits.discharge_current_a > 0));
    put(items, "/Info/MaxChargeVoltage", measured(limits.charge_voltage_v, 2, "V"));
    put(items, "/Info/BatteryLowVoltage", measured(limits.discharge_voltage_v, 2, "V"));
    put(items, "/Info/MaxChargeCurrent", measured(limits.charge_current_a, 3, "A"));
    put(items, "/Info/MaxDischargeCurrent", measured(limits.discharge_current_a, 3, "A"));
    put(items, "/Info/ChargeRequest", flag(limits.wants_charge));
}

void add_alarms(BusItems& items, const Pack& pack) {
    constexpr std::int32_t warning = 1;
    constexpr std::int32_t alarm = 2;
    const auto add = [&](std::string_view path, std::int32_t level,
                         std::initializer_list<std::string_view> causes,
                         std::string_view cut = "") {
        const std::int32_t otherwise = pack.limits && pack.limits->has_cut(cut) ? warning : 0;
        const bool raised = pack.has_alarm(causes);
        const bool is_judged = pack.is_online() && (causes.size() > 0 || pack.limits);
        put(items, path,
            raised || is_judged ? BusItem::whole(raised ? level : otherwise) : BusItem{});
    };
    add("/Alarms/LowVoltage", alarm, {"cell-undervoltage"}, "low-cell");
    add("/Alarms/LowCellVoltage", alarm, {"cell-undervoltage"}, "low-cell");
    add("/Alarms/HighVoltage", alarm, {"cell-overvoltage"}, "high-cell");
    add("/Alarms/HighCellVoltage", alarm, {"cell-overvoltage"}, "high-cell");
    add("/Alarms/HighChargeCurrent", alarm, {"charge-overcurrent"});
    add("/Alarms/HighDischargeCurrent", alarm, {"discharge-overcurrent", "short-circuit"});
    add("/Alarms/CellImbalance", warning,
        {"cell-low", "cell-self-discharge", "cell-resistance-high", "cell-resistance-rising",
         "bleeder-ineffective"});
    add("/Alarms/InternalFailure", alarm,
        {"wiring", "implausible-reading", "chip-fault", "permanent-failure", "fuse-triggered",
         "chip-unconfigured"});
    add("/Alarms/LowTemperature", alarm, {"undertemperature"}, "discharge-cold");
    add("/Alarms/HighTemperature", alarm, {"overtemperature"}, "discharge-hot");
    add("/Alarms/LowChargeTemperature", alarm, {}, "charge-cold");
    add("/Alarms/HighChargeTemperature", alarm, {}, "charge-hot");
    add("/Alarms/HighInternalTemperature", alarm, {"die-overtemperature"});
    add("/Alarms/BatteryTemperatureSensor", alarm, {"thermistor-failed"});
    const bool is_in_touch = pack.is_online() || pack.is_held() || pack.state == "starting";
    put(items, "/Alarms/BmsCable", BusItem::whole(is_in_touch ? 0 : alarm));
    put(items, "/Alarms/LowSoc", {});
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
    add_modules(items, pack);
    add_extremes(items, pack);
    add_limits(items, pack);
    add_alarms(items, pack);
    return items;
}

}  // namespace cellkeeper::bridge
