#include "bridge/mqtt/state.hpp"

#include <nlohmann/json.hpp>

#include "bridge/core/documents.hpp"
#include "bridge/mqtt/controls.hpp"

namespace cellkeeper::bridge::mqtt {
namespace {

using nlohmann::json;

/// Home Assistant's limit for a sensor's text.
constexpr std::size_t max_text_bytes = 255;

/// Never -0. Each digit that only flickers is a row in Home Assistant's recorder.
json number(double value, int decimals) {
    const double steps = std::pow(10.0, decimals);
    return std::isfinite(value) ? json(std::round(value * steps) / steps + 0.0) : json();
}

json numbers(const std::vector<double>& values, std::size_t count, int decimals) {
    json list = json::array();
    for (std::size_t i = 0; i < count; ++i) {
        list.push_back(number(value_at(values, i), decimals));
    }
    return list;
}

json known_if(bool known, json value) {
    return known ? std::move(value) : json();
}

json summary(const std::vector<std::string>& names) {
    std::string text;
    for (const std::string& name : names) {
        text += (text.empty() ? "" : ", ") + name;
    }
    return text.empty() ? "clear" : text.substr(0, max_text_bytes);
}

/// What a pack and a bank both have.
void add_totals(json& state, const Pack& pack) {
    state["measured_at"] = number(pack.measured_at_s, 3);
    state["cell_spread"] = number(pack.spread_v(), 3);
    state["voltage"] = number(pack.voltage_v, 2);
    state["current"] = number(pack.current_a, 2);
    state["power"] = number(pack.power_w(), 1);
    state["discharge_power"] = number(-pack.power_w(), 1);
    state["state_of_charge"] = number(pack.charge_pct, 1);
    state["state_of_health"] = number(pack.health_pct, 1);
    state["equivalent_cycles"] = number(pack.equivalent_cycles, 2);
    state["energy_in"] = number(pack.energy_in_wh / 1000, 3);
    state["energy_out"] = number(pack.energy_out_wh / 1000, 3);
    state["balancing"] = known_if(pack.is_online(), pack.is_balancing());
    state["limits"] = limits_document(pack.limits);
}

void add_readings(json& state, const Pack& pack, std::size_t thermistor_count) {
    state["cell_voltages"] = numbers(pack.cell_voltages_v, pack.cell_count, 3);
    state["temperatures"] = numbers(pack.temperatures_c, thermistor_count, 1);
    state["die_temperature"] = number(pack.die_temperature_c, 1);
    state["cell_states_of_charge"] = numbers(pack.cell_charges_pct, pack.cell_count, 1);
    state["cell_capacities"] = numbers(pack.cell_capacities_ah, pack.cell_count, 3);
    state["cell_resistances"] = numbers(pack.cell_resistances_ohm, pack.cell_count, 6);
}

void add_balancing(json& state, const Pack& pack) {
    json& cells = state["cells_balancing"] = json::array();
    for (std::size_t cell = 1; cell <= pack.cell_count; ++cell) {
        cells.push_back(known_if(pack.is_online(), pack.is_bleeding(cell)));
    }
    state["inhibitors"] = known_if(pack.is_available(), pack.inhibitors);
    json& policy = state["policy"];
    for (const Control& control : controls) {
        policy[control.key] = nullptr;
    }
    for (const auto& [key, setting] : pack.policy) {
        policy[key] = std::visit([](const auto& value) { return json(value); }, setting);
    }
}

}  // namespace

std::string urgent_part(const Pack& pack) {
    json part{pack.state, pack.problem, pack.alarms, pack.inhibitors, pack.requested_cells};
    for (const auto& [key, setting] : pack.policy) {
        part.push_back(std::visit([](const auto& value) { return json(value); }, setting));
    }
    if (const auto& limits = pack.limits) {
        part.push_back({limits->charge_current_a > 0, limits->discharge_current_a > 0,
                        limits->is_held, limits->stage, limits->cuts});
    }
    return part.dump(-1, ' ', false, json::error_handler_t::replace);
}

std::string state_document(const Pack& pack, std::size_t thermistor_count) {
    json state;
    state["state"] = pack.state;
    state["problem"] = pack.problem;
    state["simulated"] = pack.simulated;
    state["alarm"] = known_if(pack.is_available(), !pack.alarms.empty());
    state["alarms"] = known_if(pack.is_available(), pack.alarms);
    state["alarm_text"] = known_if(pack.is_available(), summary(pack.alarms));
    add_totals(state, pack);
    if (pack.bank) {
        add_bank_members(state, *pack.bank);
    } else {
        add_readings(state, pack, thermistor_count);
        add_balancing(state, pack);
    }
    return state.dump(-1, ' ', false, json::error_handler_t::replace);
}

}  // namespace cellkeeper::bridge::mqtt
