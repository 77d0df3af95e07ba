#include "bridge/web/json.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace cellkeeper::bridge {
namespace {

using nlohmann::json;

std::string one_line(const json& document) {
    return document.dump(-1, ' ', false, json::error_handler_t::replace);
}

json to_document(const std::optional<bool>& flag) {
    return flag ? json(*flag) : json();
}

json to_document(const std::map<std::string, Setting>& policy) {
    json settings = json::object();
    for (const auto& [key, setting] : policy) {
        settings[key] = std::visit([](const auto& value) { return json(value); }, setting);
    }
    return settings;
}

json to_document(const std::optional<Limits>& limits) {
    json document;
    if (limits) {
        document["charge_voltage"] = limits->charge_voltage_v;
        document["discharge_voltage"] = limits->discharge_voltage_v;
        document["charge_current"] = limits->charge_current_a;
        document["discharge_current"] = limits->discharge_current_a;
    }
    return document;
}

}  // namespace

std::string pack_document(const Pack& pack) {
    json document;
    document["name"] = pack.name;
    document["chip"] = pack.chip;
    document["chemistry"] = pack.chemistry;
    document["cell_count"] = pack.cell_count;
    document["capacity"] = pack.capacity_ah;
    document["simulated"] = pack.simulated;

    document["state"] = pack.state;
    document["problem"] = pack.problem;
    document["measured_at"] = pack.measured_at_s;
    document["cell_voltages"] = pack.cell_voltages_v;
    document["voltage"] = pack.voltage_v;
    document["current"] = pack.current_a;
    document["power"] = pack.power_w();
    document["spread"] = pack.spread_v();
    document["temperatures"] = pack.temperatures_c;
    document["die_temperature"] = pack.die_temperature_c;
    document["alarms"] = pack.alarms;
    document["charge_fet"] = to_document(pack.charge_fet_on);
    document["discharge_fet"] = to_document(pack.discharge_fet_on);

    document["active_cells"] = pack.active_cells;
    document["requested_cells"] = pack.requested_cells;
    document["inhibitors"] = pack.inhibitors;
    document["reasons"] = pack.reasons;
    document["bled_charge"] = pack.bled_ah;
    document["remaining_time"] = pack.remaining_s;

    document["state_of_charge"] = pack.charge_pct;
    document["state_of_charge_uncertainty"] = pack.charge_uncertainty_pct;
    document["cell_state_of_charge"] = pack.cell_charges_pct;
    document["cell_capacity"] = pack.cell_capacities_ah;
    document["cell_self_discharge"] = pack.cell_self_discharges_pct;
    document["energy_in"] = pack.energy_in_wh;
    document["energy_out"] = pack.energy_out_wh;
    document["low_cells"] = pack.low_cells;
    document["leaking_cells"] = pack.leaking_cells;
    document["cell_resistance"] = pack.cell_resistances_ohm;
    document["state_of_health"] = pack.health_pct;
    document["equivalent_cycles"] = pack.equivalent_cycles;
    document["high_resistance_cells"] = pack.high_resistance_cells;
    document["rising_resistance_cells"] = pack.rising_resistance_cells;
    document["ineffective_bleeders"] = pack.ineffective_bleeders;

    document["policy"] = to_document(pack.policy);
    document["limits"] = to_document(pack.limits);
    return one_line(document);
}

std::string packs_document(const Daemon& daemon, bool writable) {
    std::string packs;
    for (const auto& [name, pack] : daemon.packs()) {
        packs += (packs.empty() ? "" : ",") + one_line(name) + ':' + pack_document(pack);
    }
    return fmt::format(R"({{"daemon":{},"writable":{},"packs":{{{}}}}})", daemon.is_answering(),
                       writable, packs);
}

Response json_response(std::string document) {
    return {.content_type = "application/json", .body = std::move(document)};
}

Response error_response(unsigned status, const std::string& message) {
    Response response = json_response(R"({"error":)" + one_line(message) + '}');
    response.status = status;
    return response;
}

}  // namespace cellkeeper::bridge
