#include "chips/bq769x2/power_path.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "chips/bq769x2/registers.hpp"
#include "chips/common/regulator.hpp"
#include "chips/common/scale.hpp"
#include "core/device_error.hpp"

namespace cellkeeper::bq769x2 {
namespace {

constexpr std::uint32_t charge_pump_on = 0x01;
/// The pin's own function, high while its FET is to conduct, and driven from REG1.
constexpr std::uint32_t pin_drives_fet = 0xAA;

// Each regulator has four bits of REG12 Config.
constexpr std::array regulator_shifts{0U, 4U};
constexpr std::uint32_t regulator_on = 0x01;
constexpr std::uint32_t regulator_voltage = 0x0E;

void check_low_side(const ChipSetup& setup) {
    if (setup.regulators.first_v.value_or(0) == 0) {
        throw SetupError(
            "protection.fet_side",
            R"(the chip feeds DCHG and DDSG from its regulator; set regulator = "3.3 V", or what the drivers need)");
    }
    for (const auto* fitted : {&setup.thermistors, &setup.board_thermistors}) {
        for (const Thermistor& ntc : *fitted) {
            if (ntc.pin == "dchg" || ntc.pin == "ddsg") {
                throw SetupError(
                    "thermistors",
                    fmt::format("{} drives a low-side FET, and cannot also have a thermistor",
                                ntc.pin));
            }
        }
    }
}

void add_predischarge(const Protection& protection, std::vector<Setting>& settings) {
    const Scale hundredths = Scale::linear(0, 255, 0.01);  // 0 switches that end off
    const auto add = [&](const Field& field, const char* key, std::optional<double> value,
                         std::string_view unit) {
        if (value) {
            settings.push_back({field, Limit{key, *value, unit}.code_at_or_above(hundredths)});
        }
    };
    if (protection.predischarge_timeout_s == 0 && protection.predischarge_stop_delta_v == 0) {
        throw SetupError(
            "protection.predischarge_timeout",
            "with predischarge_stop_delta at 0 too, nothing would end the predischarge");
    }
    if (protection.predischarge) {
        settings.push_back(
            flag(memory::fet_options, fet_option::predischarge, *protection.predischarge));
    }
    add(memory::predischarge_timeout, "protection.predischarge_timeout",
        protection.predischarge_timeout_s, "s");
    add(memory::predischarge_stop_delta, "protection.predischarge_stop_delta",
        protection.predischarge_stop_delta_v, "V");
}

}  // namespace

std::vector<Setting> fet_settings(const ChipSetup& setup, const Protection& protection) {
    std::vector<Setting> settings;
    if (protection.enable_fets) {
        settings.push_back(
            flag(memory::mfg_status_init, manufacturing_fet_en, *protection.enable_fets));
        settings.push_back(flag(memory::fet_options, fet_option::chip_drives));
    }
    if (const auto spares = setup.spares_body_diodes()) {
        settings.push_back(flag(memory::fet_options, fet_option::series, *spares));
    }
    if (protection.fet_side) {
        settings.push_back(flag(memory::charge_pump_control, charge_pump_on,
                                protection.fet_side == FetSide::high));
    }
    if (protection.fet_side == FetSide::low) {
        check_low_side(setup);
        append(settings, {{memory::dchg_pin_config, pin_drives_fet},
                          {memory::ddsg_pin_config, pin_drives_fet}});
    }
    add_predischarge(protection, settings);
    return settings;
}

std::vector<Setting> regulator_settings(const ChipSetup& setup) {
    const Regulators& regulators = setup.regulators;
    std::vector<Setting> settings;
    bool any_on = false;
    const auto add = [&](const char* key, std::optional<double> voltage_v, unsigned shift) {
        if (!voltage_v) {
            return;
        }
        settings.push_back(flag(memory::reg12_config, regulator_on << shift, *voltage_v > 0));
        if (*voltage_v > 0) {
            any_on = true;
            settings.push_back({memory::reg12_config,
                                regulator_code(key, *voltage_v) << 1U << shift,
                                regulator_voltage << shift});
        }
    };
    add("regulator", regulators.first_v, regulator_shifts[0]);
    add("second_regulator", regulators.second_v, regulator_shifts[1]);
    if (regulators.preregulator || any_on) {
        settings.push_back(flag(memory::reg0_config, 0x01, regulators.preregulator.value_or(true)));
    }
    return settings;
}

void require_steady_regulators(Subcommands& chip, std::span<const Setting> differing) {
    const auto wanted = std::ranges::find(differing, memory::reg12_config.address,
                                          [](const Setting& one) { return one.field.address; });
    if (wanted == differing.end()) {
        return;
    }
    const std::uint32_t present = read_field(chip, memory::reg12_config);
    for (const unsigned shift : regulator_shifts) {
        if (has_any(present, regulator_on << shift) &&
            has_any(present ^ wanted->value, regulator_voltage << shift)) {
            throw DeviceError(
                DeviceFault::rejected,
                R"(a regulator is running at another voltage, which may not change while it is on: set it to "off" first, or correct the file)");
        }
    }
}

}  // namespace cellkeeper::bq769x2
