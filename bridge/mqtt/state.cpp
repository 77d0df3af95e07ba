#include "bridge/mqtt/state.hpp"

#include <algorithm>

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

/// As many of the parts as fit a sensor's text.
std::string sensor_text(const std::vector<std::string>& parts, const char* separator,
                        const char* if_none) {
    std::string text;
    for (const std::string& part : parts) {
        const std::string addition = (text.empty() ? "" : separator) + part;
        if (text.size() + addition.size() > max_text_bytes) {
            return text.empty() ? part.substr(0, max_text_bytes) : text;
        }
        text += addition;
    }
    return text.empty() ? if_none : text;
}

/// A current that is stopped counts too, unless the pack is merely full: the house may be dark.
std::vector<std::string> alarm_names(const Pack& pack) {
    std::vector<std::string> names = pack.alarms;
    for (const Notice& notice : pack.notices) {
        if (notice.name.ends_with("-stopped") && notice.severity != "info" &&
            std::ranges::count(names, notice.name) == 0) {
            names.push_back(notice.name);
        }
    }
    return names;
}

void add_status(json& state, const Pack& pack) {
    const std::vector<std::string> alarms = alarm_names(pack);
    std::vector<std::string> sentences;
    sentences.reserve(pack.notices.size());
    for (const Notice& notice : pack.notices) {
        sentences.push_back((pack.bank ? notice.pack + ": " : "") + notice.text);
    }
    const bool is_sure = pack.is_online() || !pack.notices.empty();
    state["state"] = pack.state;
    state["problem"] = pack.problem;
    state["alarm"] = known_if(pack.is_available(), !alarms.empty());
    state["alarms"] = known_if(pack.is_available(), alarms);
    state["alarm_text"] = known_if(pack.is_available(), sensor_text(alarms, ", ", "clear"));
    state["status"] = known_if(is_sure, sensor_text(sentences, " ", "All is well."));
    state["advice"] = known_if(is_sure, pack.notices.empty() ? "None" : pack.notices[0].advice);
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
    state["energy_in_today"] = number(pack.energy_in_today_wh / 1000, 2);
    state["energy_out_today"] = number(pack.energy_out_today_wh / 1000, 2);
    state["time_to_empty"] = number(pack.time_to_empty_s / 3600, 1);
    state["time_to_full"] = number(pack.time_to_full_s / 3600, 1);
    add_overview_members(state, pack);
    for (const char* extreme : {"lowest_cell", "highest_cell"}) {
        state[extreme]["voltage"] = number(state[extreme]["voltage"].get<double>(), 3);
    }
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
    for (const ControlEntity& control : control_entities) {
        policy[std::string(control.key)] = nullptr;
    }
    for (const auto& [key, setting] : pack.policy) {
        policy[key] = std::visit([](const auto& value) { return json(value); }, setting);
    }
}

}  // namespace

std::string urgent_part(const Pack& pack) {
    json part{pack.state, pack.problem, pack.alarms, pack.inhibitors, pack.requested_cells};
    part.push_back(notices_document(pack.notices));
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
    state["simulated"] = pack.simulated;
    add_status(state, pack);
    add_totals(state, pack);
    if (pack.bank) {
        add_bank_members(state, *pack.bank);
    } else {
        add_readings(state, pack, thermistor_count);
        add_balancing(state, pack);
    }
    return state.dump(-1, ' ', false, json::error_handler_t::replace);
}

std::string latest_events(const Pack& pack) {
    constexpr std::size_t most_events = 20;
    return log_document(pack.log, most_events).dump(-1, ' ', false, json::error_handler_t::replace);
}

}  // namespace cellkeeper::bridge::mqtt
