#include "chips/bq769x2/settings.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "chips/bq769x2/conversions.hpp"
#include "chips/bq769x2/power_path.hpp"
#include "chips/bq769x2/protection.hpp"
#include "chips/bq769x2/timing.hpp"
#include "chips/common/input_mask.hpp"

namespace cellkeeper::bq769x2 {
namespace {

constexpr float capacity_gain_per_cc_gain = 298261.6178F;
constexpr std::uint32_t pin_is_cell_thermistor = 0x07;
constexpr std::uint32_t pin_is_only_reported = 0x0B;
constexpr std::uint32_t pin_is_fet_thermistor = 0x0F;
constexpr std::uint32_t da_die_is_cell_temperature = 1U << 3U;
constexpr std::uint32_t balance_awake = 0x0C;  // CB_SLEEP and CB_NOSLEEP
constexpr std::uint32_t balance_interval_s = 20;
constexpr double rounding_slack_k = 1e-6;

Field pin_config(std::string_view pin) {
    return {pin, static_cast<std::uint16_t>(memory::first_pin_config + pin_index(pin))};
}

/// A limit as the chip will see it through each thermistor, or through the die if there is none.
std::ranges::minmax_result<double> as_seen_c(const ChipSetup& setup, double limit_c) {
    std::vector<double> seen_c;
    seen_c.reserve(setup.thermistors.size());
    for (const Thermistor& ntc : setup.thermistors) {
        seen_c.push_back(std::clamp(chip_temperature_c(ntc, limit_c), -128.0, 127.0));
    }
    return std::ranges::minmax(seen_c.empty() ? std::vector{limit_c} : seen_c);
}

std::vector<Setting> measurement_settings(const ChipSetup& setup) {
    const float cc_gain = cc_gain_for(setup.shunt_ohm);
    std::vector<Setting> settings{
        {memory::cc_gain, std::bit_cast<std::uint32_t>(cc_gain)},
        {memory::capacity_gain, std::bit_cast<std::uint32_t>(cc_gain * capacity_gain_per_cc_gain)},
        {memory::power_config,
         setup.adc_speed << 6U | loop_timing(setup).loop_slow << 4U | setup.idle_loop_slow << 2U,
         0x7C},
        {memory::da_configuration, current_unit_code(setup), da_current_unit},
        flag(memory::da_configuration, da_stack_in_10_mv),
        flag(memory::da_configuration, da_die_is_cell_temperature, setup.thermistors.empty()),
        {memory::vcell_mode, input_mask(setup)},
        // TS1 is a cell thermistor by default. With none fitted, it reads cold and blocks
        // balancing.
        {pin_config("ts1"), 0},
    };
    for (const Thermistor& ntc : setup.thermistors) {
        settings.push_back({pin_config(ntc.pin), pin_is_cell_thermistor});
    }
    for (const Thermistor& ntc : setup.board_thermistors) {
        settings.push_back({pin_config(ntc.pin), ntc.place == ThermistorPlace::fets
                                                     ? pin_is_fet_thermistor
                                                     : pin_is_only_reported});
    }
    return settings;
}

std::uint32_t millivolts(double voltage_v, long most) {
    return static_cast<std::uint32_t>(std::min(std::lround(voltage_v * 1000), most));
}

std::vector<Setting> autonomous_settings(const ChipSetup& setup, const AutonomousRule& rule) {
    const std::uint32_t start_mv = millivolts(rule.start_voltage_v, 5000);
    const std::uint32_t start_delta_mv = millivolts(rule.start_delta_v, 255);
    const std::uint32_t stop_delta_mv = millivolts(rule.stop_delta_v, 255);
    const long rest_current = std::clamp(
        std::lround(rule.rest_current_a / current_units_a[current_unit_code(setup)]), 1L, 32767L);
    // The chip keeps one idle cell between two bleeding ones, and knows no wider gap.
    const std::size_t max_cells = rule.min_gap > 1 ? 1 : rule.max_cells;
    return {
        flag(memory::balancing_config, balance_in_charge, rule.when_charging),
        flag(memory::balancing_config, balance_at_rest, rule.when_resting),
        {memory::balance_max_cells, static_cast<std::uint32_t>(max_cells)},
        {memory::charge_min_cell_v, start_mv},
        {memory::charge_min_delta, start_delta_mv},
        {memory::charge_stop_delta, stop_delta_mv},
        {memory::relax_min_cell_v, start_mv},
        {memory::relax_min_delta, start_delta_mv},
        {memory::relax_stop_delta, stop_delta_mv},
        signed_setting(memory::chg_current_threshold, rest_current),
        signed_setting(memory::dsg_current_threshold, rest_current),
    };
}

}  // namespace

long hot_limit_c(const ChipSetup& setup, double limit_c) {
    return std::lround(std::floor(as_seen_c(setup, limit_c).min + rounding_slack_k));
}

long cold_limit_c(const ChipSetup& setup, double limit_c) {
    return std::lround(std::ceil(as_seen_c(setup, limit_c).max - rounding_slack_k));
}

std::vector<Setting> wanted_settings(const ChipSetup& setup,
                                     const std::optional<AutonomousRule>& rule) {
    std::vector<Setting> settings = measurement_settings(setup);
    const TemperatureLimits& limits = rule ? rule->temperature_limits : setup.temperature_limits;
    append(settings,
           {
               {memory::balancing_config, balance_awake, 0x1F},
               {memory::balance_interval, balance_interval_s},
               signed_setting(memory::min_cell_temp, cold_limit_c(setup, limits.min_c)),
               signed_setting(memory::max_cell_temp, hot_limit_c(setup, limits.max_c)),
               signed_setting(memory::max_internal_temp, std::lround(std::floor(limits.max_die_c))),
           });
    if (rule) {
        append(settings, autonomous_settings(setup, *rule));
    }
    if (setup.protection) {
        append(settings, trip_settings(setup));
        append(settings, fet_settings(setup, *setup.protection));
    }
    append(settings, regulator_settings(setup));
    return settings;
}

}  // namespace cellkeeper::bq769x2
