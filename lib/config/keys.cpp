#include "config/keys.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <iterator>

#include <fmt/core.h>

#include "config/policy_schema.hpp"
#include "text/text.hpp"
#include "text/unknown_keys.hpp"

namespace cellkeeper {
namespace {

constexpr Range voltages{0, 6};
constexpr Range delays{0, 3600};
constexpr Range currents{0, 100'000};
constexpr Range temperatures{-60, 150};

using P = Protection;
constexpr auto protection_table = std::to_array<ProtectionKey>({
    {"cell_overvoltage", &P::cell_overvoltage_v, Unit::volt, voltages},
    {"cell_overvoltage_delay", &P::cell_overvoltage_delay_s, Unit::second, delays},
    {"cell_undervoltage", &P::cell_undervoltage_v, Unit::volt, voltages},
    {"cell_undervoltage_delay", &P::cell_undervoltage_delay_s, Unit::second, delays},
    {"charge_overcurrent", &P::charge_overcurrent_a, Unit::ampere, currents},
    {"charge_overcurrent_delay", &P::charge_overcurrent_delay_s, Unit::second, delays},
    {"discharge_overcurrent", &P::discharge_overcurrent_a, Unit::ampere, currents},
    {"discharge_overcurrent_delay", &P::discharge_overcurrent_delay_s, Unit::second, delays},
    {"short_circuit_current", &P::short_circuit_current_a, Unit::ampere, currents},
    {"short_circuit_delay", &P::short_circuit_delay_s, Unit::second, delays},
    {"charge_min_temperature", &P::charge_min_temperature_c, Unit::celsius, temperatures},
    {"charge_max_temperature", &P::charge_max_temperature_c, Unit::celsius, temperatures},
    {"discharge_min_temperature", &P::discharge_min_temperature_c, Unit::celsius, temperatures},
    {"discharge_max_temperature", &P::discharge_max_temperature_c, Unit::celsius, temperatures},
    {"fet_max_temperature", &P::fet_max_temperature_c, Unit::celsius, temperatures},
    {"overcurrent_recovery", &P::overcurrent_recovery_s, Unit::second, {1, 255}},
    {"rated_current", &P::rated_current_a, Unit::ampere, {0.01, 10'000}},
    {"body_diode_current", &P::body_diode_current_a, Unit::ampere, currents},
    {"predischarge_timeout", &P::predischarge_timeout_s, Unit::second, delays},
    {"predischarge_stop_delta", &P::predischarge_stop_delta_v, Unit::volt, voltages},
});

template <typename Row>
Names key_column(std::span<const Row> rows) {
    Names keys;
    std::ranges::transform(rows, std::back_inserter(keys), &Row::key);
    return keys;
}

std::string place_of(std::string_view key, std::string_view table) {
    if (table == "thermistors") {
        return "in an item of thermistors";
    }
    if (table != "pack") {
        return fmt::format("under [pack.NAME.{}]", table);
    }
    const bool is_table = key != "thermistors" && std::ranges::count(table_names(), key) > 0;
    return is_table ? fmt::format("in a pack, as [pack.NAME.{}]", key)
                    : "directly under [pack.NAME]";
}

/// Also for a key that stands in the wrong table.
std::string advice_for(std::string_view key, std::string_view table) {
    const Names here = keys_of(table);
    Names anywhere = here;  // first, to win a tie
    for (const std::string_view other : table_names()) {
        std::ranges::copy(keys_of(other), std::back_inserter(anywhere));
    }
    const auto meant = nearest_name(key, anywhere);
    if (!meant || std::ranges::count(here, *meant) > 0) {
        return advice_among(key, here);
    }
    const Names tables = table_names();
    const std::string_view home = *std::ranges::find_if(tables, [&](std::string_view other) {
        return std::ranges::count(keys_of(other), *meant) > 0;
    });
    return fmt::format("{} belongs {}",
                       *meant == key ? "it" : fmt::format("did you mean {}? It", *meant),
                       place_of(*meant, home));
}

}  // namespace

std::span<const ProtectionKey> protection_keys() {
    return protection_table;
}

Names table_names() {
    return {"pack",   "circuit",     "policy", "protection",
            "limits", "calibration", "sim",    "thermistors"};
}

Names keys_of(std::string_view table) {
    if (table == "pack") {
        return {"chip",
                "device",
                "cells",
                "chemistry",
                "capacity",
                "shunt",
                "address",
                "crc",
                "inputs",
                "thermistors",
                "poll_interval",
                "loop_slow",
                "idle_loop_slow",
                "adc_speed",
                "balance_delay",
                "configure",
                "device_number",
                "current_unit",
                "circuit",
                "policy",
                "protection",
                "sim",
                "ocv_curve",
                "chips",
                "wake_time",
                "wake",
                "wake_inverted",
                "limits",
                "board",
                "invert_current",
                "calibration",
                "regulator",
                "second_regulator",
                "preregulator"};
    }
    if (table == "circuit") {
        return {"kind",           "input_resistance", "top_input_resistance", "bleed_resistance",
                "gate_threshold", "base_resistance",  "transistor_gain"};
    }
    if (table == "policy") {
        return key_column(policy_settings());
    }
    if (table == "protection") {
        Names keys = key_column(protection_keys());
        keys.insert(keys.end(),
                    {"derive", "enable_fets", "fet_layout", "fet_side", "predischarge"});
        return keys;
    }
    if (table == "limits") {
        return {"charge_current",
                "discharge_current",
                "high_cell_voltage",
                "charge_voltage",
                "float_voltage",
                "recharge_voltage",
                "low_cell_voltage",
                "charge_min_temperature",
                "charge_max_temperature",
                "discharge_min_temperature",
                "discharge_max_temperature",
                "max_hold_time",
                "recharge_depth",
                "full_charge_interval",
                "ride_through"};
    }
    if (table == "calibration") {
        return {"current_gain", "current_offset", "cell_offsets"};
    }
    if (table == "sim") {
        return {"cell_voltages", "current",          "temperature",
                "ripple",        "load_capacitance", "current_file"};
    }
    if (table == "thermistors") {
        return {"pin", "resistance", "beta", "place", "chip", "pull_up", "supply"};
    }
    return {"pack", "bank"};
}

void refuse_unknown_keys(const Node& node, std::string_view table, Problems& problems) {
    refuse_unknown_keys(node, keys_of(table), problems,
                        [&](std::string_view key) { return advice_for(key, table); });
}

void check_name(const Node& table, std::string_view kind, Problems& problems) {
    constexpr std::size_t max_length = 64;
    const auto is_unfit = [](unsigned char letter) {
        return letter > 127 || std::isalnum(letter) == 0;
    };
    std::string usable =
        table.key.empty() ? fmt::format("my_{}", kind) : table.key.substr(0, max_length);
    std::ranges::replace_if(usable, is_unfit, '_');
    if (usable != table.key) {
        problems.add(table.line,
                     fmt::format("{} cannot name a {}: its D-Bus path takes 1 to {} of A-Z, a-z, "
                                 "0-9 and _; did you mean {}?",
                                 in_quotes(table.key), kind, max_length, usable));
    }
}

Reader pack_subtable(const Reader& place) {
    return place.table(keys_of(place.key()), "pack.NAME.",
                       [&](std::string_view key) { return advice_for(key, place.key()); });
}

}  // namespace cellkeeper
