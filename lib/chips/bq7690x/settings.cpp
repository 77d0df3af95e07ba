#include "chips/bq7690x/settings.hpp"

#include <algorithm>
#include <cmath>

#include "chips/bq7690x/conversions.hpp"
#include "chips/bq7690x/protection.hpp"
#include "chips/bq7690x/registers.hpp"
#include "chips/bq7690x/timing.hpp"
#include "chips/common/regulator.hpp"

namespace cellkeeper::bq7690x {
namespace {

constexpr double ts_codes_per_step = 256;
constexpr std::uint32_t no_cold_limit = 255;
constexpr std::uint32_t no_hot_limit = 0;

/// The thresholds are coarse (about 2 K at 45 °C), and are rounded towards the earlier stop.
void add_temperature_limits(const ChipSetup& setup, std::vector<Setting>& settings) {
    const TemperatureLimits& limits = setup.temperature_limits;
    std::uint32_t cold = no_cold_limit;
    std::uint32_t hot = no_hot_limit;
    if (!setup.thermistors.empty()) {
        const Thermistor& ntc = setup.thermistors.front();
        cold = static_cast<std::uint32_t>(
            std::max(1.0, std::floor(ts_code(ntc, limits.min_c) / ts_codes_per_step)));
        hot = static_cast<std::uint32_t>(std::ceil(ts_code(ntc, limits.max_c) / ts_codes_per_step));
    }
    settings.push_back({memory::min_temp_threshold, cold});
    settings.push_back({memory::max_temp_threshold, hot});
    settings.push_back(
        signed_setting(memory::max_internal_temp, std::lround(std::floor(limits.max_die_c))));
}

void add_fet_options(const ChipSetup& setup, const Protection& protection,
                     std::vector<Setting>& settings) {
    constexpr std::uint32_t fet_en = 0x04;
    constexpr std::uint32_t series = 0x08;
    if (protection.enable_fets) {
        settings.push_back(flag(memory::fet_options, fet_en, *protection.enable_fets));
    }
    if (const auto spares = setup.spares_body_diodes()) {
        settings.push_back(flag(memory::fet_options, series, *spares));
    }
}

}  // namespace

std::vector<Setting> wanted_settings(const ChipSetup& setup) {
    const unsigned loop_slow = loop_timing(setup).loop_slow;
    std::vector<Setting> settings{
        {memory::power_config, setup.idle_loop_slow << 6U | loop_slow << 4U, 0xF0},
        // Thermistor mode, continuous current, and one speed for the cell and shared slots.
        {memory::da_config, setup.adc_speed << 4U | setup.adc_speed, 0x01F3},
        {memory::vcell_mode, static_cast<std::uint32_t>(setup.cell_count())},
        // Bit 0, CB_NO_CMD, stays clear, or the chip would ignore our masks.
        {memory::balancing_config, balance_delay_code(setup) << 1U, 0x0F},
    };
    if (setup.crc) {
        settings.push_back(flag(memory::i2c_config, 0x0001, *setup.crc));
    }
    add_temperature_limits(setup, settings);
    if (setup.protection) {
        append(settings, trip_settings(setup));
        add_fet_options(setup, *setup.protection, settings);
    }
    if (const auto voltage_v = setup.regulators.first_v) {
        settings.push_back(*voltage_v > 0
                               ? Setting{memory::regout_config,
                                         regout_enable | regulator_code("regulator", *voltage_v),
                                         regout_settings}
                               : flag(memory::regout_config, regout_enable, false));
    }
    return settings;
}

}  // namespace cellkeeper::bq7690x
