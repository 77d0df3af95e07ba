#include "config/policy_schema.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <type_traits>

#include <fmt/core.h>

#include "text/text.hpp"

namespace cellkeeper {
namespace {

// Each list is in the order of its enumeration.
Names names_of(Mode /*type*/) {
    return {"auto", "off"};
}

Names names_of(StrategyKind /*type*/) {
    return {"threshold", "voltage", "capacity", "adaptive", "chip"};
}

template <typename Type>
PolicyValue value_of(Type value) {
    if constexpr (std::is_enum_v<Type>) {
        return std::string(names_of(value).at(static_cast<std::size_t>(value)));
    } else {
        return value;
    }
}

template <auto value>
PolicyValue always(const Hardware& /*hardware*/) {
    return value_of(value);
}

template <double ChemistryTraits::* voltage>
PolicyValue of_chemistry(const Hardware& hardware) {
    return traits_of(hardware.chemistry).*voltage;
}

PolicyValue best_strategy(const Hardware& hardware) {
    return value_of(hardware.part->traits().is_gauge() ? StrategyKind::chip
                                                       : StrategyKind::adaptive);
}

PolicyValue every_cell(const Hardware& hardware) {
    return static_cast<std::uint32_t>(hardware.setup.cell_count());
}

PolicyValue advised_gap(const Hardware& hardware) {
    const BleedSwitch& chip = hardware.part->traits().bleed_switch;
    return static_cast<std::uint32_t>(std::max(chip.advised_gap, chip.min_gap));
}

PolicyValue ten_hour_current(const Hardware& hardware) {
    return scaled(hardware.capacity_ah, 0.1);
}

Range cell_voltages(const Hardware& hardware) {
    const ChemistryTraits& chemistry = traits_of(hardware.chemistry);
    return {chemistry.empty_v, std::round(1000 * chemistry.full_v + 150) / 1000};
}

Range cell_counts(const Hardware& hardware) {
    return {1, static_cast<double>(hardware.part->traits().max_cells)};
}

Range gaps(const Hardware& hardware) {
    const PartTraits& part = hardware.part->traits();
    return {static_cast<double>(part.bleed_switch.min_gap), static_cast<double>(part.max_cells)};
}

// clang-format off
constexpr auto settings = std::to_array<PolicySetting>({
    {"mode", "Mode", &Policy::mode, Unit::none, always<Mode::automatic>, {}, Safer::higher},
    {"strategy", "Strategy", &Policy::strategy, Unit::none, best_strategy},
    {"start_voltage", "StartVoltage", &Policy::start_voltage_v, Unit::volt,
        of_chemistry<&ChemistryTraits::knee_v>, cell_voltages},
    {"start_delta", "StartDelta", &Policy::start_delta_v, Unit::volt,
        0.020, Range{0.0001, 0.5}},
    {"stop_delta", "StopDelta", &Policy::stop_delta_v, Unit::volt,
        0.008, Range{0, 0.5}},
    {"min_cell_voltage", "MinCellVoltage", &Policy::min_cell_voltage_v, Unit::volt,
        of_chemistry<&ChemistryTraits::bleed_floor_v>, cell_voltages,
        Safer::higher, ClientMay::only_raise},
    {"max_cells", "MaxCells", &Policy::max_cells, Unit::none, every_cell, cell_counts,
        Safer::lower},
    {"min_gap", "MinGap", &Policy::min_gap, Unit::none, advised_gap, gaps, Safer::higher},
    {"min_temperature", "MinTemperature", &Policy::min_temperature_c, Unit::celsius,
        0.0, Range{-40, 80}, Safer::higher, ClientMay::only_raise},
    {"max_temperature", "MaxTemperature", &Policy::max_temperature_c, Unit::celsius,
        45.0, Range{-40, 80}, Safer::lower, ClientMay::only_lower},
    {"max_die_temperature", "MaxDieTemperature", &Policy::max_die_temperature_c, Unit::celsius,
        70.0, Range{0, 125}, Safer::lower, ClientMay::only_lower},
    {"max_current", "MaxCurrent", &Policy::max_current_a, Unit::ampere,
        ten_hour_current, Range{0.001, 10'000}},
    {"when_charging", "WhenCharging", &Policy::when_charging, Unit::none,
        always<true>, {}, Safer::lower},
    {"when_resting", "WhenResting", &Policy::when_resting, Unit::none,
        always<true>, {}, Safer::lower},
    {"when_discharging", "WhenDischarging", &Policy::when_discharging, Unit::none,
        always<true>, {}, Safer::lower},
    {"rest_min_charge", "RestMinCharge", &Policy::rest_min_charge_percent, Unit::percent,
        80.0, Range{0, 100}, Safer::higher},
    {"when_stored", "WhenStored", &Policy::when_stored, Unit::none,
        always<false>, {}, Safer::lower},
    {"bleed_time", "BleedTime", &Policy::bleed_time_s, Unit::second, 30.0, Range{5, 3600}},
    {"settle_time", "SettleTime", &Policy::settle_time_s, Unit::second, 2.0, Range{0.2, 600}},
    {"block_charge", "BlockCharge", &Policy::block_charge, Unit::none,
        always<false>, {}, Safer::higher},
    {"block_discharge", "BlockDischarge", &Policy::block_discharge, Unit::none,
        always<false>, {}, Safer::higher},
    {"out_of_service", "OutOfService", &Policy::out_of_service, Unit::none,
        always<false>, {}, Safer::lower},
});
// clang-format on

template <typename Type>
std::expected<PolicyValue, std::string> convert_to(const PolicyValue& given, Unit unit) {
    if constexpr (std::is_enum_v<Type>) {
        const auto place = to_choice(given, names_of(Type{}));
        if (!place) {
            return std::unexpected(place.error());
        }
        return value_of(static_cast<Type>(*place));
    } else if constexpr (std::is_same_v<Type, bool>) {
        return to_flag(given);
    } else if constexpr (std::is_same_v<Type, double>) {
        return to_quantity(given, unit);
    } else {
        const auto number = to_whole_number(given);
        if (!number) {
            return std::unexpected(number.error());
        }
        if (!Range{0, std::numeric_limits<Type>::max()}.contains(*number)) {
            return std::unexpected(format_quantity(*number, unit) + " is not a count");
        }
        return static_cast<Type>(*number);
    }
}

std::optional<PolicyConflict> find_what_part_cannot_do(const Policy& policy,
                                                       const Hardware& hardware) {
    const PartTraits& part = hardware.part->traits();
    struct Rule {
        bool is_broken;
        std::string_view key;
        fmt::format_string<const std::string_view&> message;  ///< takes the part's name
    };
    const bool left_to_chip = policy.strategy == StrategyKind::chip;
    const bool lacks_current = !part.measures_current();
    const bool blocks = policy.block_charge || policy.block_discharge;
    const std::string_view block_key = policy.block_charge ? "block_charge" : "block_discharge";
    for (const Rule& rule : std::initializer_list<Rule>{
             {left_to_chip && part.chooser == Chooser::host, "strategy",
              R"(strategy "chip" needs a part that balances by itself, which a {} does not)"},
             {!left_to_chip && part.is_gauge(), "strategy",
              "a {} balances by itself and has no command to bleed a chosen cell, so its only "
              R"(strategy is "chip")"},
             {policy.mode == Mode::off && part.is_gauge(), "mode",
              "a {} balances by itself, and only a parameter in its flash turns that off (see "
              R"(cellctl gauge), so its only mode is "auto")"},
             {policy.strategy == StrategyKind::capacity && lacks_current, "strategy",
              R"(strategy = "capacity" needs the pack's current, which a {} does not measure)"},
             {!policy.when_charging && lacks_current, "when_charging",
              "when_charging = false needs the pack's current, which a {} does not measure"},
             {!policy.when_resting && lacks_current, "when_resting",
              "when_resting = false needs the pack's current, which a {} does not measure"},
             {blocks && !part.has_fet_trips, block_key,
              "cellkeeper drives no FETs through a {}, so it cannot block a current"},
             {blocks && !hardware.setup.enables_fets(), block_key,
              "blocking a current needs the {} to drive the FETs: set enable_fets = true in the "
              "protection table"},
         }) {
        if (rule.is_broken) {
            return PolicyConflict{rule.key, rule.key, fmt::format(rule.message, part.name)};
        }
    }
    return std::nullopt;
}

}  // namespace

PolicyValue PolicySetting::get(const Policy& policy) const {
    return std::visit([&](auto member) { return value_of(policy.*member); }, field);
}

void PolicySetting::set(Policy& policy, const PolicyValue& value) const {
    std::visit(
        [&]<typename Type>(Type Policy::* member) {
            if constexpr (std::is_enum_v<Type>) {
                policy.*member = static_cast<Type>(to_choice(value, names_of(Type{})).value());
            } else {
                policy.*member = std::get<Type>(value);
            }
        },
        field);
}

bool PolicySetting::is_safer(const PolicyValue& value, const Policy& than) const {
    Policy changed = than;
    set(changed, value);
    return std::visit(
        [&](auto member) {
            return (safer == Safer::higher && changed.*member > than.*member) ||
                   (safer == Safer::lower && changed.*member < than.*member);
        },
        field);
}

std::expected<PolicyValue, std::string> PolicySetting::convert(const PolicyValue& given) const {
    return std::visit(
        [&]<typename Type>(Type Policy::* /*member*/) { return convert_to<Type>(given, unit); },
        field);
}

std::expected<PolicyValue, std::string> PolicySetting::accept(const PolicyValue& given,
                                                              Range allowed) const {
    auto value = convert(given);
    if (!is_number()) {
        return value;
    }
    if (!value) {
        return std::unexpected(
            fmt::format("{}; the allowed range is {}", value.error(), format_range(allowed, unit)));
    }
    if (const auto checked = check_range(*to_quantity(*value, unit), allowed, unit); !checked) {
        return std::unexpected(checked.error());
    }
    return value;
}

bool PolicySetting::is_number() const {
    return std::holds_alternative<double Policy::*>(field) ||
           std::holds_alternative<std::uint32_t Policy::*>(field);
}

Names PolicySetting::choices() const {
    return std::visit(
        []<typename Type>(Type Policy::* /*member*/) {
            if constexpr (std::is_enum_v<Type>) {
                return names_of(Type{});
            } else {
                return Names{};
            }
        },
        field);
}

bool PolicySetting::blocks_a_fet() const {
    return field == Field(&Policy::block_charge) || field == Field(&Policy::block_discharge);
}

Range PolicySetting::file_range(const Hardware& hardware) const {
    const auto* fixed = std::get_if<Range>(&range);
    return fixed ? *fixed : std::get<1>(range)(hardware);
}

Range PolicySetting::client_range(const PackConfig& pack) const {
    Range allowed = file_range(pack.hardware);
    if (client_may != ClientMay::change) {
        double& bound = client_may == ClientMay::only_raise ? allowed.min : allowed.max;
        bound = to_quantity(get(pack.policy), unit).value();
    }
    return allowed;
}

std::span<const PolicySetting> policy_settings() {
    return settings;
}

const PolicySetting* find_policy_setting(std::string_view key_or_property) {
    const auto* found = std::ranges::find_if(settings, [&](const PolicySetting& setting) {
        return setting.key == key_or_property || setting.property == key_or_property;
    });
    return found == settings.end() ? nullptr : found;
}

std::string to_text(const PolicySetting& setting, const PolicyValue& value) {
    if (const auto* number = std::get_if<double>(&value)) {
        return format_quantity(*number, setting.unit);
    }
    return printable(std::visit([](const auto& plain) { return fmt::format("{}", plain); }, value));
}

Policy default_policy(const Hardware& hardware) {
    Policy policy;
    for (const PolicySetting& setting : settings) {
        const auto* fixed = std::get_if<double>(&setting.default_value);
        setting.set(policy, fixed ? *fixed : std::get<1>(setting.default_value)(hardware));
    }
    return policy;
}

std::optional<PolicyConflict> find_conflict(const Policy& policy, const Hardware& hardware) {
    if (auto beyond = find_what_part_cannot_do(policy, hardware)) {
        return beyond;
    }
    const auto conflict = [&](std::string_view lower, std::string_view rule,
                              std::string_view upper) {
        const auto shown = [&](std::string_view key) {
            const PolicySetting& setting = *find_policy_setting(key);
            return fmt::format("{} ({})", key, to_text(setting, setting.get(policy)));
        };
        return PolicyConflict{lower, upper,
                              fmt::format("{} must be {} {}", shown(lower), rule, shown(upper))};
    };
    if (policy.stop_delta_v > policy.start_delta_v) {
        return conflict("stop_delta", "at most", "start_delta");
    }
    if (policy.min_temperature_c >= policy.max_temperature_c) {
        return conflict("min_temperature", "below", "max_temperature");
    }
    return std::nullopt;
}

}  // namespace cellkeeper
