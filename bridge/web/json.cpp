#include "bridge/web/json.hpp"

#include <limits>
#include <span>

#include <fmt/core.h>
#include <microhttpd.h>
#include <nlohmann/json.hpp>

#include "bridge/core/documents.hpp"
#include "text/text.hpp"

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

json to_document(const SharedList<Control>& controls) {
    json by_key = json::object();
    for (const Control& control : controls ? std::span(*controls) : std::span<const Control>()) {
        json& values = by_key[control.key] = json::object();
        if (control.is_number) {
            values["min"] = control.min;
            values["max"] = control.max;
        } else if (!control.choices.empty()) {
            values["choices"] = control.choices;
        }
    }
    return by_key;
}

/// What a pack and a bank both have.
json battery_document(const Pack& pack) {
    json document;
    document["name"] = pack.name;
    document["chemistry"] = pack.chemistry;
    document["capacity"] = pack.capacity_ah;
    document["state"] = pack.state;
    document["problem"] = pack.problem;
    document["measured_at"] = pack.measured_at_s;
    document["voltage"] = pack.voltage_v;
    document["current"] = pack.current_a;
    document["power"] = pack.power_w();
    document["spread"] = pack.spread_v();
    document["alarms"] = pack.alarms;
    document["state_of_charge"] = pack.charge_pct;
    document["state_of_health"] = pack.health_pct;
    document["equivalent_cycles"] = pack.equivalent_cycles;
    document["energy_in"] = pack.energy_in_wh;
    document["energy_out"] = pack.energy_out_wh;
    document["energy_in_today"] = pack.energy_in_today_wh;
    document["energy_out_today"] = pack.energy_out_today_wh;
    document["time_to_empty"] = pack.time_to_empty_s;
    document["time_to_full"] = pack.time_to_full_s;
    add_overview_members(document, pack);
    return document;
}

std::string bank_document(const Pack& pack) {
    json document = battery_document(pack);
    document["cell_count"] = pack.bank->cells_per_pack;
    add_bank_members(document, *pack.bank);
    return one_line(document);
}

std::string documents_by_name(const Packs& packs) {
    std::string members;
    for (const auto& [name, pack] : packs) {
        members += (members.empty() ? "" : ",") + one_line(name) + ':' + pack_document(pack);
    }
    return '{' + members + '}';
}

}  // namespace

std::string pack_document(const Pack& pack) {
    if (pack.bank) {
        return bank_document(pack);
    }
    json document = battery_document(pack);
    document["chip"] = pack.chip;
    document["cell_count"] = pack.cell_count;
    document["simulated"] = pack.simulated;
    document["chip_cells"] = pack.chip_cells;
    document["measures_current"] = pack.measures_current;
    document["has_fets"] = pack.has_fets;

    document["cell_voltages"] = pack.cell_voltages_v;
    document["temperatures"] = pack.temperatures_c;
    document["die_temperature"] = pack.die_temperature_c;
    document["charge_fet"] = to_document(pack.charge_fet_on);
    document["discharge_fet"] = to_document(pack.discharge_fet_on);

    document["active_cells"] = pack.active_cells;
    document["requested_cells"] = pack.requested_cells;
    document["inhibitors"] = pack.inhibitors;
    document["reasons"] = pack.reasons;
    document["bled_charge"] = pack.bled_ah;
    document["remaining_time"] = pack.remaining_s;

    document["state_of_charge_uncertainty"] = pack.charge_uncertainty_pct;
    document["cell_state_of_charge"] = pack.cell_charges_pct;
    document["cell_capacity"] = pack.cell_capacities_ah;
    document["cell_self_discharge"] = pack.cell_self_discharges_pct;
    document["low_cells"] = pack.low_cells;
    document["leaking_cells"] = pack.leaking_cells;
    document["cell_resistance"] = pack.cell_resistances_ohm;
    document["high_resistance_cells"] = pack.high_resistance_cells;
    document["rising_resistance_cells"] = pack.rising_resistance_cells;
    document["ineffective_bleeders"] = pack.ineffective_bleeders;

    document["policy"] = to_document(pack.policy);
    document["controls"] = to_document(pack.controls);
    document["can_balance"] = pack.can_balance;
    return one_line(document);
}

std::string packs_document(const Daemon& daemon, bool writable) {
    return fmt::format(R"({{"daemon":{},"writable":{},"packs":{},"banks":{}}})",
                       daemon.is_answering(), writable, documents_by_name(daemon.packs()),
                       documents_by_name(daemon.banks()));
}

Response log_response(const Daemon& daemon, const Request& request) {
    const auto name = request.query.find("pack");
    if (name == request.query.end()) {
        return error_response(MHD_HTTP_BAD_REQUEST, "name a pack or a bank, as in ?pack=garage");
    }
    const Pack* pack = daemon.find(name->second);
    if (pack == nullptr) {
        return error_response(MHD_HTTP_NOT_FOUND, "there is no pack " + in_quotes(name->second));
    }
    return json_response(
        one_line(log_document(pack->log, std::numeric_limits<std::size_t>::max())));
}

std::string can_document(const CanStatus* status) {
    json document;
    if (status != nullptr) {
        document["interface"] = status->interface;
        document["protocol"] = status->protocol;
        document["battery"] = status->battery;
        document["state"] = status->state;
        document["problem"] = status->problem;
        document["inverter_heard"] = status->hears_inverter;
    }
    return one_line(document);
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
