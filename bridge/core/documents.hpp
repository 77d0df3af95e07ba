#pragma once

#include <algorithm>
#include <cmath>
#include <span>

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

inline nlohmann::json notices_document(const std::vector<Notice>& notices) {
    nlohmann::json list = nlohmann::json::array();
    for (const Notice& notice : notices) {
        nlohmann::json& item = list.emplace_back();
        item["pack"] = notice.pack;
        item["name"] = notice.name;
        item["severity"] = notice.severity;
        item["text"] = notice.text;
        item["advice"] = notice.advice;
        item["since"] = std::floor(notice.since_s);
        item["cells"] = notice.cells;
        item["chips"] = notice.chips;
        item["sensors"] = notice.sensors;
    }
    return list;
}

/// The latest `most` events, oldest first.
inline nlohmann::json log_document(const SharedList<Event>& log, std::size_t most) {
    nlohmann::json document;
    nlohmann::json& list = document["events"] = nlohmann::json::array();
    const auto events = log ? std::span(*log) : std::span<const Event>();
    for (const Event& event : events.last(std::min(most, events.size()))) {
        nlohmann::json& item = list.emplace_back();
        item["pack"] = event.pack;
        item["name"] = event.name;
        item["severity"] = event.severity;
        item["text"] = event.text;
        item["detail"] = event.detail;
        item["began"] = std::floor(event.began_s);
        item["ended"] = std::floor(event.ended_s);
        item["count"] = event.count;
    }
    return document;
}

/// Adds the notices, the extreme cells, the limits and a pack's trips.
inline void add_overview_members(nlohmann::json& document, const Pack& pack) {
    document["notices"] = notices_document(pack.notices);
    const auto cell_document = [&](Extreme cell) {
        cell.pack = pack.bank ? cell.pack : pack.name;
        return extreme_document(cell, "voltage", "cell");
    };
    document["lowest_cell"] = cell_document(pack.lowest_cell());
    document["highest_cell"] = cell_document(pack.highest_cell());
    document["limits"] = limits_document(pack.limits);
    if (!pack.bank) {
        document["trips"] = pack.trips_are_known ? nlohmann::json(pack.trips) : nlohmann::json();
        document["trip_warnings"] = pack.trip_warnings;
    }
}

/// Adds what only a bank has.
inline void add_bank_members(nlohmann::json& document, const Bank& bank) {
    document["packs"] = bank.packs;
    document["packs_offline"] = bank.offline;
    document["packs_out_of_service"] = bank.out_of_service;
    document["packs_blocking_charge"] = bank.blocking_charge;
    document["packs_blocking_discharge"] = bank.blocking_discharge;
    document["coldest"] = extreme_document(bank.coldest, "temperature", "sensor");
    document["warmest"] = extreme_document(bank.warmest, "temperature", "sensor");
}

}  // namespace cellkeeper::bridge
