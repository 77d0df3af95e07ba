#pragma once

#include <nlohmann/json.hpp>

#include "bridge/core/pack.hpp"

// The parts of JSON documents that several outlets share.
namespace cellkeeper::bridge {

inline nlohmann::json limits_document(const std::optional<Limits>& limits) {
    nlohmann::json document;
    if (limits) {
        document["charge_voltage"] = limits->charge_voltage_v;
        document["discharge_voltage"] = limits->discharge_voltage_v;
        document["charge_current"] = limits->charge_current_a;
        document["discharge_current"] = limits->discharge_current_a;
        document["stage"] = limits->stage;
        document["charge_reason"] = limits->charge_reason;
        document["discharge_reason"] = limits->discharge_reason;
        document["cuts"] = limits->cuts;
        document["held"] = limits->is_held;
        document["charge_wanted"] = limits->wants_charge;
        document["full_charge_wanted"] = limits->wants_full_charge;
        document["bank"] = limits->bank;
    }
    return document;
}

/// `quantity` and `thing` name the members for its value and its number.
inline nlohmann::json extreme_document(const Extreme& extreme, const char* quantity,
                                       const char* thing) {
    nlohmann::json document;
    const bool is_there = extreme.number > 0;
    document[quantity] = extreme.value;
    document[thing] = is_there ? nlohmann::json(extreme.number) : nlohmann::json();
    document["pack"] = is_there ? nlohmann::json(extreme.pack) : nlohmann::json();
    return document;
}

/// Adds what only a bank has.
inline void add_bank_members(nlohmann::json& document, const Bank& bank) {
    document["packs"] = bank.packs;
    document["packs_offline"] = bank.offline;
    document["packs_out_of_service"] = bank.out_of_service;
    document["packs_blocking_charge"] = bank.blocking_charge;
    document["packs_blocking_discharge"] = bank.blocking_discharge;
    document["lowest_cell"] = extreme_document(bank.lowest_cell, "voltage", "cell");
    document["highest_cell"] = extreme_document(bank.highest_cell, "voltage", "cell");
    document["coldest"] = extreme_document(bank.coldest, "temperature", "sensor");
    document["warmest"] = extreme_document(bank.warmest, "temperature", "sensor");
}

}  // namespace cellkeeper::bridge
