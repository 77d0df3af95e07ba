#include "chips/bq769x2/registers.hpp"
#include "chips/bq769x2/settings.hpp"
#include "chips/common/protection_table.hpp"

namespace cellkeeper::bq769x2 {
namespace {

constexpr std::uint32_t fet_options_control_enabled = 1U << 3U;
constexpr double voltage_step_v = 0.0506;
constexpr double delay_step_s = 0.0033;

enum class Opens { charge, discharge, both };

/// A protection has the same bit in the register that enables it and in those of the FETs.
struct Switches {
    bool in_group_b;
    std::uint32_t bit;
    Opens opens;
};

constexpr Switches scd{false, 0x80, Opens::both};
constexpr Switches ocd1{false, 0x20, Opens::discharge};
constexpr Switches occ{false, 0x10, Opens::charge};
constexpr Switches cov{false, 0x08, Opens::charge};
constexpr Switches cuv{false, 0x04, Opens::discharge};
constexpr Switches otd{true, 0x20, Opens::discharge};
constexpr Switches otc{true, 0x10, Opens::charge};
constexpr Switches utd{true, 0x02, Opens::discharge};
constexpr Switches utc{true, 0x01, Opens::charge};

void enable(const Switches& switches, const Setting& threshold, std::vector<Setting>& settings) {
    using namespace memory;
    const auto& [in_b, bit, opens] = switches;
    settings.push_back(threshold);
    settings.push_back(flag(in_b ? protections_b : protections_a, bit));
    if (opens != Opens::discharge) {
        settings.push_back(flag(in_b ? chg_fet_protections_b : chg_fet_protections_a, bit));
    }
    if (opens != Opens::charge) {
        settings.push_back(flag(in_b ? dsg_fet_protections_b : dsg_fet_protections_a, bit));
    }
}

void add_electrical_trips(const ProtectionTable& table, double shunt_ohm,
                          std::vector<Setting>& settings) {
    const auto add = [&](const Trip& trip, const Switches& switches, const Field& threshold,
                         const Scale& levels, const Field& delay, const Scale& delays) {
        if (trip.level) {
            const std::uint32_t code = &switches == &cuv ? trip.level->code_at_or_above(levels)
                                                         : trip.level->code_at_or_below(levels);
            enable(switches, {threshold, code}, settings);
        }
        if (trip.delay) {
            settings.push_back({delay, trip.delay->delay_code(delays)});
        }
    };
    const Scale voltage_delays = Scale::linear(1, 2047, delay_step_s, 2 * delay_step_s);
    const Scale current_delays = Scale::linear(1, 127, delay_step_s, 2 * delay_step_s);
    const double step_a = 0.002 / shunt_ohm;
    add(table.overvoltage, cov, memory::cov_threshold, Scale::linear(20, 110, voltage_step_v),
        memory::cov_delay, voltage_delays);
    add(table.undervoltage, cuv, memory::cuv_threshold, Scale::linear(20, 90, voltage_step_v),
        memory::cuv_delay, voltage_delays);
    add(table.charge_overcurrent, occ, memory::occ_threshold, Scale::linear(2, 62, step_a),
        memory::occ_delay, current_delays);
    add(table.discharge_overcurrent, ocd1, memory::ocd1_threshold, Scale::linear(2, 100, step_a),
        memory::ocd1_delay, current_delays);
    add(table.short_circuit, scd, memory::scd_threshold,
        short_circuit_thresholds_v().times(1 / shunt_ohm), memory::scd_delay,
        Scale::linear(1, 31, 15e-6, -15e-6));
}

void add_temperature_trips(const ProtectionTable& table, const ChipSetup& setup,
                           std::vector<Setting>& settings) {
    const auto add = [&](const std::optional<Limit>& limit, const Switches& switches,
                         const Field& threshold, const Field& recovery, auto to_chip_c,
                         double inwards) {
        if (limit) {
            limit->require_within(-35, 115);
            enable(switches, signed_setting(threshold, to_chip_c(setup, limit->value)), settings);
            settings.push_back(signed_setting(
                recovery, to_chip_c(setup, limit->value + inwards * trip_recovery_k)));
        }
    };
    add(table.charge_hot, otc, memory::otc_threshold, memory::otc_recovery, hot_limit_c, -1);
    add(table.discharge_hot, otd, memory::otd_threshold, memory::otd_recovery, hot_limit_c, -1);
    add(table.charge_cold, utc, memory::utc_threshold, memory::utc_recovery, cold_limit_c, 1);
    add(table.discharge_cold, utd, memory::utd_threshold, memory::utd_recovery, cold_limit_c, 1);
}

}  // namespace

std::vector<Setting> protection_settings(const ChipSetup& setup, const Protection& protection) {
    const ProtectionTable table(protection);
    std::vector<Setting> settings;
    add_electrical_trips(table, setup.shunt_ohm, settings);
    add_temperature_trips(table, setup, settings);
    if (protection.enable_fets) {
        settings.push_back(
            flag(memory::mfg_status_init, manufacturing_fet_en, *protection.enable_fets));
        settings.push_back(flag(memory::fet_options, fet_options_control_enabled));
    }
    return settings;
}

}  // namespace cellkeeper::bq769x2
