#include "chips/bq769x2/protection.hpp"

#include <algorithm>
#include <cmath>

#include "chips/bq769x2/conversions.hpp"
#include "chips/bq769x2/settings.hpp"
#include "chips/common/protection_table.hpp"
#include "chips/part.hpp"

namespace cellkeeper::bq769x2 {
namespace {

constexpr double voltage_step_v = 0.0506;
constexpr double current_step_v = 0.002;  // across the shunt
constexpr double delay_step_s = 0.0033;

enum class Opens { charge, discharge, both };

/// A protection has the same bit in the register that enables it and in those of the FETs.
struct Switches {
    bool in_group_b;
    std::uint32_t bit;
    Opens opens;
};

constexpr Switches scd{false, 0x80, Opens::both};
constexpr Switches ocd2{false, 0x40, Opens::discharge};
constexpr Switches ocd1{false, 0x20, Opens::discharge};
constexpr Switches occ{false, 0x10, Opens::charge};
constexpr Switches cov{false, 0x08, Opens::charge};
constexpr Switches cuv{false, 0x04, Opens::discharge};
constexpr Switches otf{true, 0x80, Opens::both};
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
    const double step_a = current_step_v / shunt_ohm;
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
            const double level_c = limit->within(-35, 115);
            enable(switches, signed_setting(threshold, to_chip_c(setup, level_c)), settings);
            settings.push_back(
                signed_setting(recovery, to_chip_c(setup, level_c + inwards * trip_recovery_k)));
        }
    };
    add(table.charge_hot, otc, memory::otc_threshold, memory::otc_recovery, hot_limit_c, -1);
    add(table.discharge_hot, otd, memory::otd_threshold, memory::otd_recovery, hot_limit_c, -1);
    add(table.charge_cold, utc, memory::utc_threshold, memory::utc_recovery, cold_limit_c, 1);
    add(table.discharge_cold, utd, memory::utd_threshold, memory::utd_recovery, cold_limit_c, 1);
}

void add_fet_temperature_trip(const Limit& limit, const ChipSetup& setup,
                              std::vector<Setting>& settings) {
    constexpr double cooling_k = 15;
    const auto ntc =
        std::ranges::find(setup.board_thermistors, ThermistorPlace::fets, &Thermistor::place);
    if (ntc == setup.board_thermistors.end()) {
        throw SetupError(limit.key, R"(this needs a thermistor with place = "fets")");
    }
    const double level_c = limit.within(40, 115);
    const auto chip_c = [&](double true_c) {
        return static_cast<std::uint32_t>(std::min(chip_temperature_c(*ntc, true_c) + 1e-6, 150.0));
    };
    enable(otf, {memory::otf_threshold, chip_c(level_c)}, settings);
    settings.push_back({memory::otf_recovery, chip_c(level_c - cooling_k)});
}

/// By default an overcurrent trip lasts until current flows the other way. With each threshold
/// moved to the other side of zero, no current at all is enough.
void add_timed_recovery(const Limit& wait, double shunt_ohm, std::vector<Setting>& settings) {
    constexpr double beyond_offset_v = 0.0003;
    const std::uint32_t wait_s = wait.delay_code(Scale::linear(1, 255, 1));
    const long margin_ma = std::min(std::lround(1000 * beyond_offset_v / shunt_ohm), 30'000L);
    append(settings, {{memory::recovery_time, wait_s},
                      {memory::scd_recovery_time, wait_s},
                      signed_setting(memory::ocd_recovery_threshold, -margin_ma),
                      signed_setting(memory::occ_recovery_threshold, margin_ma)});
}

/// Tells which trips are enabled and open their FET.
class SwitchReader {
public:
    explicit SwitchReader(const FieldReader& read)
        : enabled_(both(read, memory::protections_a, memory::protections_b)),
          charge_(both(read, memory::chg_fet_protections_a, memory::chg_fet_protections_b)),
          discharge_(both(read, memory::dsg_fet_protections_a, memory::dsg_fet_protections_b)) {}

    [[nodiscard]] std::optional<double> if_in_force(const Switches& switches, double level) const {
        const std::uint32_t opening = switches.opens == Opens::charge ? charge_ : discharge_;
        const std::uint32_t bit = switches.in_group_b ? switches.bit << 8U : switches.bit;
        return has_any(enabled_ & opening, bit) ? std::optional(level) : std::nullopt;
    }

private:
    static std::uint32_t both(const FieldReader& read, const Field& group_a, const Field& group_b) {
        const std::uint32_t low = read(group_a);
        return low | read(group_b) << 8U;
    }

    std::uint32_t enabled_;
    std::uint32_t charge_;
    std::uint32_t discharge_;
};

/// What a thermistor's temperature is when the chip takes it for `chip_c`.
double trip_temperature_c(const std::vector<Thermistor>& fitted, ThermistorPlace place,
                          double chip_c) {
    const auto ntc = std::ranges::find(fitted, place, &Thermistor::place);
    return ntc == fitted.end() ? chip_c : temperature_c(*ntc, resistance_ohm({}, chip_c));
}

}  // namespace

std::vector<Setting> trip_settings(const ChipSetup& setup) {
    const ProtectionTable table(setup);
    std::vector<Setting> settings;
    add_electrical_trips(table, setup.shunt_ohm, settings);
    add_temperature_trips(table, setup, settings);
    if (table.fets_hot) {
        add_fet_temperature_trip(*table.fets_hot, setup, settings);
    }
    if (table.overcurrent_recovery) {
        add_timed_recovery(*table.overcurrent_recovery, setup.shunt_ohm, settings);
    }
    if (const auto& current = table.body_diode_current) {
        settings.push_back(signed_setting(memory::body_diode_threshold,
                                          std::lround(1000 * current->within(0.001, 32))));
    }
    return settings;
}

std::vector<Setting> factory_trip_settings() {
    return {{memory::protections_a, cov.bit | scd.bit},
            {memory::chg_fet_protections_a, 0x98},
            {memory::dsg_fet_protections_a, 0xE4},
            {memory::cov_threshold, 86},
            {memory::scd_threshold, 0}};
}

Trips read_trips(const FieldReader& read, const ChipSetup& setup) {
    const SwitchReader switches(read);
    const auto voltage = [&](const Switches& trip, const Field& threshold) {
        return switches.if_in_force(trip, read(threshold) * voltage_step_v);
    };
    const auto current = [&](const Switches& trip, const Field& threshold) {
        return switches.if_in_force(trip, read(threshold) * current_step_v / setup.shunt_ohm);
    };
    const auto temperature = [&](const Switches& trip, const Field& threshold) {
        return switches.if_in_force(trip,
                                    trip_temperature_c(setup.thermistors, ThermistorPlace::cells,
                                                       static_cast<std::int8_t>(read(threshold))));
    };
    return {
        .cell_overvoltage_v = voltage(cov, memory::cov_threshold),
        .cell_undervoltage_v = voltage(cuv, memory::cuv_threshold),
        .charge_overcurrent_a = current(occ, memory::occ_threshold),
        .discharge_overcurrent_a = first_to_trip(
            {current(ocd1, memory::ocd1_threshold), current(ocd2, memory::ocd2_threshold)}),
        .short_circuit_current_a = switches.if_in_force(
            scd,
            short_circuit_thresholds_v().value_of(read(memory::scd_threshold)) / setup.shunt_ohm),
        .charge_min_temperature_c = temperature(utc, memory::utc_threshold),
        .charge_max_temperature_c = temperature(otc, memory::otc_threshold),
        .discharge_min_temperature_c = temperature(utd, memory::utd_threshold),
        .discharge_max_temperature_c = temperature(otd, memory::otd_threshold),
        .fet_max_temperature_c = switches.if_in_force(
            otf, trip_temperature_c(setup.board_thermistors, ThermistorPlace::fets,
                                    read(memory::otf_threshold))),
    };
}

}  // namespace cellkeeper::bq769x2
