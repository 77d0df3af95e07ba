#include "faults/scenario.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "config/load.hpp"
#include "config/policy_schema.hpp"

namespace cellkeeper::faults {
namespace {

std::size_t draw_chip_count(const PartTraits& traits, Dice& dice) {
    if (traits.max_chips == 1) {
        return 1;
    }
    return dice.chance(0.04) ? dice.one_of({12U, 16U}) : dice.one_of({1U, 1U, 2U, 2U, 3U, 4U});
}

std::string draw_inputs(const Part& part, std::size_t chip_count, Dice& dice) {
    const PartTraits& traits = part.traits();
    std::vector<std::size_t> inputs;
    for (std::size_t chip = 0; chip < chip_count; ++chip) {
        const std::size_t most = traits.max_cells / traits.max_chips;
        const auto layouts =
            part.legal_inputs(traits.min_cells + dice.below(most - traits.min_cells + 1));
        for (const unsigned input : layouts[dice.below(layouts.size())]) {
            inputs.push_back(chip * inputs_per_chip + input);
        }
    }
    return fmt::format("cells = {}\ninputs = [{}]\n", inputs.size(), fmt::join(inputs, ", "));
}

std::string draw_thermistor(Kind kind, std::string_view pin, std::size_t chip, Dice& dice) {
    std::string keys = fmt::format("pin = '{}'", pin);
    if (kind != Kind::gauge) {
        keys += fmt::format(", beta = {}", dice.one_of({3435, 3950}));
    }
    if (kind == Kind::chain) {
        keys += fmt::format(", chip = {}, pull_up = {}", chip + 1, dice.one_of({10'000, 15'000}));
    }
    return fmt::format("{{ {} }}", keys);
}

std::string draw_thermistors(const Part& part, std::size_t chip_count, Dice& dice) {
    const auto pins = part.traits().thermistor_pins;
    std::vector<std::string> fitted;
    for (std::size_t chip = 0; chip < chip_count; ++chip) {
        for (const std::string_view pin : pins) {
            if (dice.chance(pin == pins.front() ? 0.8 : 0.2)) {
                fitted.push_back(draw_thermistor(kind_of(part), pin, chip, dice));
            }
        }
    }
    return fmt::format("thermistors = [{}]\n", fmt::join(fitted, ", "));
}

/// The keys that only some kinds of part take.
std::string draw_options(Kind kind, bool crc, Dice& dice) {
    if (kind == Kind::chain) {
        return dice.chance(0.2) ? fmt::format("balance_delay = {}\n", dice.one_of({0.02, 0.2}))
                                : "";
    }
    if (kind == Kind::gauge) {
        return dice.chance(0.25) ? "crc = false\n" : "";
    }
    std::string text = dice.chance(0.7) ? fmt::format("crc = {}\n", crc) : "";
    text += dice.chance(0.2) ? fmt::format("loop_slow = {}\n", dice.below(4)) : "";
    return text + (dice.chance(0.1) ? "configure = false\n" : "");
}

std::string draw_circuit(const BleedSwitch& chip, const ChemistryTraits& chemistry, Dice& dice) {
    // Through these, an overcharged cell drives more than a switch withstands.
    const double tight_ohm =
        (1.02 * chemistry.full_v / chip.max_current_a - chip.resistance_ohm) / 2;
    const double input_ohm =
        dice.one_of({chip.min_input_ohm, chip.min_input_ohm, 2 * chip.min_input_ohm,
                     tight_ohm > 0 ? tight_ohm : chip.min_input_ohm});
    const bool external = dice.chance(0.25) || chip.drives_gates;
    return fmt::format("[pack.p.circuit]\ninput_resistance = {:.1f}\n{}", input_ohm,
                       external ? "kind = 'nmos'\nbleed_resistance = 68\n" : "");
}

/// A die that stands in for the cells needs room for the bleeders' heat.
std::string draw_limits(bool has_thermistors, Dice& dice) {
    std::string text = fmt::format("[pack.p.policy]\nmin_temperature = {}\n", dice.one_of({0, 10}));
    text += fmt::format("max_temperature = {}\n", has_thermistors ? dice.one_of({35, 45}) : 55);
    return text + fmt::format("max_die_temperature = {}\n", dice.one_of({55, 70}));
}

std::string draw_file(const Part& part, bool crc, Dice& dice) {
    const auto& chemistry = chemistries()[dice.chance(0.5) ? 0 : dice.below(chemistries().size())];
    const Kind kind = kind_of(part);
    // A gauge's words end at 32 A and 32 Ah.
    const int capacity_ah =
        kind == Kind::gauge ? dice.one_of({2, 5}) : dice.one_of({5, 20, 100, 280});
    const std::size_t chip_count = draw_chip_count(part.traits(), dice);
    std::string text = fmt::format(
        "[pack.p]\nchip = '{}'\ndevice = '/dev/wire'\nchemistry = '{}'\ncapacity = {}\nshunt = "
        "{}\n",
        part.traits().name, chemistry.name, capacity_ah, capacity_ah < 100 ? 0.001 : 0.0002);
    text += draw_inputs(part, chip_count, dice);
    text += draw_thermistors(part, chip_count, dice);
    text += fmt::format("poll_interval = {}\n",
                        dice.one_of({0.25, 1., 1., 1.85, 3., 5., 10., 30., 60.}));
    text += draw_options(kind, crc, dice);
    text += draw_circuit(part.traits().bleed_switch, chemistry, dice);
    text += draw_limits(!text.contains("thermistors = []"), dice);
    if (kind != Kind::gauge && dice.chance(0.5)) {
        text += fmt::format(
            "[pack.p.protection]\ncell_overvoltage = {:.2f}\ncell_undervoltage = {}\n{}",
            chemistry.full_v + 0.1, chemistry.empty_v,
            kind == Kind::monitor && dice.chance(0.8) ? "enable_fets = true\n" : "");
        text += kind == Kind::monitor && dice.chance(0.4) ? "derive = true\n" : "";
    }
    return text;
}

/// Only some packs can have limits, so the others stay as they are.
void add_charge_limits(Scenario& scenario, Dice& dice) {
    const std::string file = fmt::format(
        "{}[pack.p.limits]\ncharge_current = 1\ndischarge_current = 2\nride_through = {}\n",
        scenario.file, dice.one_of({0, 10, 60, 60}));
    try {
        scenario.pack = parse_config(file, "drawn.toml").packs.front();
        scenario.file = file;
    } catch (const ConfigError&) {
        return;
    }
}

}  // namespace

Kind kind_of(const Part& part) {
    if (part.traits().medium == Medium::uart) {
        return Kind::chain;
    }
    return part.traits().is_gauge() ? Kind::gauge : Kind::monitor;
}

std::string edited_file(const Scenario& scenario, FileEdit edit) {
    std::string text = scenario.file;
    switch (edit) {
    case FileEdit::none:
        return text;
    case FileEdit::pack_removed:
        return "[pack.other]\nchip = 'bq76905'\ndevice = 'sim'\ncells = 4\nchemistry = 'lfp'\n"
               "capacity = 5\nshunt = 0.001\n";
    case FileEdit::hardware_changed:
        return text.insert(text.find("\nshunt"), ".01");  // the capacity
    case FileEdit::broken:
        return text + "[";
    }
    std::unreachable();
}

Scenario draw_scenario(const Part& part, Dice& dice) {
    for (unsigned attempt = 1;; ++attempt) {
        Scenario scenario{.chip_has_crc = dice.chance(0.5)};
        scenario.file = draw_file(part, scenario.chip_has_crc, dice);
        try {
            scenario.pack = parse_config(scenario.file, "drawn.toml").packs.front();
        } catch (const ConfigError&) {
            if (attempt == 100) {
                throw;
            }
            continue;
        }
        add_charge_limits(scenario, dice);
        const bool configure = scenario.pack.hardware.setup.configure;
        scenario.commissioned = !configure || dice.chance(0.5);
        scenario.may_delegate =
            configure && part.traits().chooser == Chooser::host_or_chip && dice.chance(0.25);
        scenario.transfer_time = dice.chance(0.3) ? 700us : 0us;
        scenario.open = kind_of(part) == Kind::gauge && dice.chance(0.5);
        return scenario;
    }
}

Policy draw_policy(const Scenario& scenario, Dice& dice) {
    using enum StrategyKind;
    Policy policy = scenario.pack.policy;
    const PartTraits& part = scenario.pack.hardware.part->traits();
    if (part.is_gauge()) {
        return policy;  // none of it reaches a gauge
    }
    policy.mode = dice.chance(0.1) ? Mode::off : Mode::automatic;
    policy.strategy =
        scenario.may_delegate && dice.chance(0.7)
            ? chip
            : dice.one_of({threshold, voltage, voltage, capacity, adaptive, adaptive});
    if (policy.strategy == capacity && !part.measures_current()) {
        policy.strategy = voltage;
    }
    policy.start_delta_v = dice.one_of({0.010, 0.020});
    policy.stop_delta_v = dice.one_of({0.001, 0.008});
    policy.max_cells = static_cast<std::uint32_t>(
        dice.one_of<std::size_t>({1, 2, part.max_cells, part.max_cells}));
    policy.min_gap =
        static_cast<std::uint32_t>(part.bleed_switch.min_gap + dice.one_of({0U, 0U, 1U, 2U}));
    policy.bleed_time_s = dice.one_of({5, 30, 30, 120});
    policy.settle_time_s = dice.one_of({0.2, 2., 10.});
    if (dice.chance(0.3)) {
        policy.min_cell_voltage_v =
            std::max(policy.min_cell_voltage_v, policy.start_voltage_v + dice.between(-0.05, 0.08));
    }
    if (dice.chance(0.3)) {
        policy.min_temperature_c += dice.between(0, 8);
        policy.max_temperature_c -= dice.between(0, 8);
        policy.max_die_temperature_c -= dice.between(0, 15);
    }
    if (scenario.pack.hardware.setup.enables_fets()) {
        policy.block_charge = dice.chance(0.15);
        policy.block_discharge = dice.chance(0.15);
    }
    return policy;
}

}  // namespace cellkeeper::faults
