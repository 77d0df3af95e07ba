#include "config/pack_table.hpp"

#include <algorithm>
#include <tuple>

#include <fmt/core.h>

#include "chips/registry.hpp"
#include "config/board_key.hpp"
#include "config/chemistry_key.hpp"
#include "config/chip_keys.hpp"
#include "config/curve_file.hpp"
#include "config/keys.hpp"
#include "config/limits_table.hpp"
#include "config/link_keys.hpp"
#include "config/policy_schema.hpp"
#include "config/protection_keys.hpp"
#include "text/files.hpp"
#include "text/reader.hpp"
#include "text/text.hpp"

namespace cellkeeper {
namespace {

const Part* read_part(const Reader& chip) {
    Names names;
    for (const Part* part : all_parts()) {
        names.push_back(part->traits().name);
    }
    const auto place = chip.choice(names);
    return place ? all_parts()[*place] : nullptr;
}

std::string read_device(const Reader& device) {
    const auto path = device.text();
    if (path && path->empty()) {
        device.refuse(R"(this is empty; write a path like "/dev/i2c-1", or "sim")");
    }
    return path && lower_case(*path) == "sim" ? "sim" : path.value_or("");
}

std::optional<OcvCurve> read_own_curve(const Reader& key,
                                       const std::optional<std::filesystem::path>& directory,
                                       std::optional<Chemistry> chemistry) {
    const auto name = key.text();
    try {
        if (name && name->empty()) {
            key.refuse(R"(this is empty; write a file's name, like "cells.csv")");
        } else if (name && directory && chemistry) {
            return read_curve_file(*directory / *name, traits_of(*chemistry));
        }
    } catch (const FileError& error) {
        key.refuse(error.what());
    }
    return std::nullopt;
}

/// The keys that only some kinds of circuit have.
void read_transistor(const Reader& table, bool kind_is_known, Circuit& circuit) {
    const auto key_for = [&](std::string_view key, bool applies, std::string_view kinds) {
        const Reader entry = table[key];
        if (entry.present() && kind_is_known && !applies) {
            entry.refuse(
                fmt::format("this kind of circuit has none; remove it, or set kind to {}", kinds));
        }
        return entry;
    };
    const bool bjt = circuit.kind == CircuitKind::bjt;
    const bool fet = circuit.kind == CircuitKind::nmos || circuit.kind == CircuitKind::pmos;
    circuit.base_resistance_ohm = key_for("base_resistance", bjt, "bjt")
                                      .quantity(Unit::ohm, {1, 100'000})
                                      .value_or(circuit.base_resistance_ohm);
    circuit.transistor_gain = key_for("transistor_gain", bjt, "bjt")
                                  .quantity(Unit::none, {1, 10'000})
                                  .value_or(circuit.transistor_gain);
    circuit.gate_threshold_v =
        key_for("gate_threshold", fet, "nmos or pmos").quantity(Unit::volt, {0.1, 5});
}

Circuit read_circuit(const Reader& table, const Part* part) {
    constexpr double external_input_ohm = 100;  // its drop is what turns the transistor on
    constexpr double evaluation_board_bleed_ohm = 75;
    const bool nmos_only = part && part->traits().bleed_switch.drives_gates;
    const auto kind = table["kind"].choice({"internal", "nmos", "pmos", "bjt"});  // as CircuitKind
    Circuit circuit{.kind =
                        nmos_only ? CircuitKind::nmos : static_cast<CircuitKind>(kind.value_or(0))};
    if (kind && static_cast<CircuitKind>(*kind) != circuit.kind) {
        table["kind"].refuse(fmt::format(
            "a {} has no switches of its own and drives only NMOS ones; set kind to nmos",
            part->traits().name));
    }
    const bool external = circuit.kind != CircuitKind::internal;

    const double least_ohm = part ? part->traits().bleed_switch.min_input_ohm : 0;
    circuit.input_resistance_ohm =
        table["input_resistance"]
            .quantity(Unit::ohm, {1, 10'000})
            .value_or(std::max(least_ohm, external ? external_input_ohm : 0));
    circuit.top_input_resistance_ohm =
        table["top_input_resistance"].quantity(Unit::ohm, {1, 10'000});

    const Reader bleed = external && !nmos_only ? table.required("bleed_resistance", R"("33 Ohm")")
                                                : table["bleed_resistance"];
    circuit.bleed_resistance_ohm = bleed.quantity(Unit::ohm, {0.5, 10'000})
                                       .value_or(nmos_only ? evaluation_board_bleed_ohm : 0);
    const bool kind_is_known = kind || !table["kind"].present();
    if (!external && bleed.present() && kind_is_known) {
        bleed.refuse("an internal circuit has none; remove it, or set kind to nmos, pmos or bjt");
    }
    read_transistor(table, kind_is_known, circuit);
    return circuit;
}

SimSettings read_sim(const Reader& table, const Hardware& hardware) {
    if (!hardware.simulated() && !hardware.device.empty()) {
        table.refuse(R"(this table is only for device = "sim"; remove it)");
    }
    SimSettings sim;
    sim.current_a =
        table["current"].quantity(Unit::ampere, {-10'000, 10'000}).value_or(sim.current_a);
    sim.temperature_c =
        table["temperature"].quantity(Unit::celsius, {-60, 150}).value_or(sim.temperature_c);
    sim.ripple_a = table["ripple"].quantity(Unit::ampere, {0, 10'000}).value_or(0);
    sim.load_capacitance_f = table["load_capacitance"].quantity(Unit::farad, {0, 10}).value_or(0);
    sim.current_file = table["current_file"].text().value_or("");
    if (const auto items = table["cell_voltages"].list()) {
        for (const Reader& item : *items) {
            sim.cell_voltages_v.push_back(item.quantity(Unit::volt, {0, 5}).value_or(0));
        }
        if (const std::size_t cells = hardware.setup.cell_count();
            cells > 0 && items->size() != cells) {
            table["cell_voltages"].refuse(fmt::format(
                "{} listed for {} cells; give one for each cell", items->size(), cells));
        }
    }
    return sim;
}

/// For a pack whose chip or chemistry is in doubt, and with them the ranges.
void check_policy_types(const Reader& table) {
    for (const PolicySetting& setting : policy_settings()) {
        std::ignore =
            table[setting.key].read([&](const Scalar& given) { return setting.convert(given); });
    }
}

void read_policy(const Reader& table, PackConfig& pack) {
    const Policy defaults = default_policy(pack.hardware);
    Policy& policy = pack.policy = defaults;
    bool all_read = true;
    for (const PolicySetting& setting : policy_settings()) {
        const Reader entry = table[setting.key];
        const auto value = entry.read([&](const Scalar& given) {
            return setting.accept(given, setting.file_range(pack.hardware));
        });
        if (value) {
            setting.set(policy, *value);
            pack.policy_keys_in_file.emplace(setting.key);
        } else if (entry.present()) {
            all_read = false;
        }
    }
    if (!table["stop_delta"].present() && policy.start_delta_v < defaults.start_delta_v) {
        policy.stop_delta_v =
            scaled(policy.start_delta_v, defaults.stop_delta_v / defaults.start_delta_v);
    }
    if (const auto conflict = find_conflict(policy, pack.hardware); conflict && all_read) {
        const Reader lower = table[conflict->lower_key];
        (lower.present() ? lower : table[conflict->upper_key])
            .refuse(conflict->message +
                    (conflict->lower_key == conflict->upper_key ? "" : "; change one of the two"));
    }
    pack.hardware.setup.temperature_limits = {.min_c = policy.min_temperature_c,
                                              .max_c = policy.max_temperature_c,
                                              .max_die_c = policy.max_die_temperature_c};
    if (pack.hardware.part->traits().keeps_floor) {
        pack.hardware.setup.floor_v = policy.min_cell_voltage_v;
    }
}

void check_switch_current(const Reader& circuit, const Hardware& hardware) {
    const BleedSwitch& chip = hardware.part->traits().bleed_switch;
    const double full_v = traits_of(hardware.chemistry).full_v;
    const CircuitModel model(hardware.circuit, chip);
    const double bottom_a = model.switch_current_a(full_v, {.bottom = true});
    const double top_a = model.switch_current_a(full_v, {.top = true});
    const double current_a = std::max({bottom_a, model.switch_current_a(full_v), top_a});
    if (current_a > chip.max_current_a) {
        circuit[top_a > bottom_a ? "top_input_resistance" : "input_resistance"].refuse(
            fmt::format("a full cell would drive {:.1f} mA through a switch of the {}, which "
                        "withstands {}; fit "
                        "larger input resistors",
                        1000 * current_a, hardware.part->traits().name,
                        format_quantity(chip.max_current_a, Unit::ampere)));
    }
}

void check_with_part(const Reader& table, const Hardware& hardware) {
    try {
        hardware.part->check(hardware.setup);
    } catch (const SetupError& error) {
        const std::string& key = error.key();
        const auto dot = key.find('.');
        const Reader blamed =
            dot == std::string::npos ? table[key] : table[key.substr(0, dot)][key.substr(dot + 1)];
        blamed.refuse(blamed.present() ? error.what() : fmt::format("{}: {}", key, error.what()));
    }
}

}  // namespace

std::optional<PackConfig> read_pack(const Node& own_table,
                                    const std::optional<std::filesystem::path>& directory,
                                    Problems& problems) {
    const std::size_t known = problems.count();
    const Node table = with_board_keys(own_table, problems);
    refuse_unknown_keys(table, "pack", problems);
    if (table.find("board") && !table.find("chip")) {
        return std::nullopt;  // the board is unknown, and all that it would supply is missing
    }
    const Reader keys(table, problems);

    PackConfig pack{.name = table.key};
    Hardware& hardware = pack.hardware;
    hardware.part = read_part(keys.required("chip", R"("bq76907")"));
    hardware.device = read_device(keys.required("device", R"("/dev/i2c-1")"));
    hardware.wake = read_wake(keys, hardware.part);
    refuse_address_on_uart(keys, hardware.part);
    const auto chemistry = read_chemistry(keys.required("chemistry", R"("lfp")"));
    hardware.chemistry = chemistry.value_or(hardware.chemistry);
    hardware.capacity_ah = keys.required("capacity", R"("100 Ah")")
                               .quantity(Unit::ampere_hour, {0.01, 20'000})
                               .value_or(0);
    hardware.own_curve = read_own_curve(keys["ocv_curve"], directory, chemistry);
    hardware.setup = read_chip_setup(keys, hardware.part);
    hardware.setup.has_wake_line = hardware.wake.has_value();
    hardware.circuit = read_circuit(pack_subtable(keys["circuit"]), hardware.part);
    if (const Reader sim = pack_subtable(keys["sim"]); sim.present()) {
        hardware.sim = read_sim(sim, hardware);
    }
    const Reader policy = pack_subtable(keys["policy"]);
    const Reader limits = pack_subtable(keys["limits"]);
    if (!hardware.part || !chemistry) {
        check_policy_types(policy);
        return std::nullopt;
    }
    const bool setup_is_whole = problems.count() == known;
    read_policy(policy, pack);
    if (limits.present()) {
        pack.limits = read_limits(limits, hardware);
    }
    read_derived_protection(keys["protection"], pack);
    check_switch_current(keys["circuit"], hardware);
    if (setup_is_whole) {
        check_with_part(keys, hardware);
    }
    return problems.count() == known ? std::optional(pack) : std::nullopt;
}

}  // namespace cellkeeper
