#include "chips/bq7690x/protection.hpp"

#include <cmath>

#include "chips/bq7690x/conversions.hpp"
#include "chips/bq7690x/registers.hpp"
#include "chips/bq7690x/timing.hpp"
#include "chips/common/protection_table.hpp"
#include "chips/part.hpp"

namespace cellkeeper::bq7690x {
namespace {

/// A protection's bit in each register that enables it or ties it to a FET.
struct Switches {
    Field enable;
    std::uint32_t enable_bit = 0;
    std::uint32_t charge_fet_bit = 0;
    std::uint32_t discharge_fet_bit = 0;
};

constexpr Switches cov{memory::protections_a, 0x80, 0x80, 0};
constexpr Switches cuv{memory::protections_a, 0x40, 0, 0x80};
constexpr Switches scd{memory::protections_a, 0x20, 0x40, 0x40};
constexpr Switches ocd1{memory::protections_a, 0x10, 0, 0x20};
constexpr Switches ocd2{memory::protections_a, 0x08, 0, 0x10};
constexpr Switches occ{memory::protections_a, 0x04, 0x20, 0};
constexpr Switches otd{memory::protections_b, 0x20, 0, 0x04};
constexpr Switches otc{memory::protections_b, 0x10, 0x04, 0};
constexpr Switches utd{memory::protections_b, 0x08, 0, 0x02};
constexpr Switches utc{memory::protections_b, 0x04, 0x02, 0};

constexpr double current_step_v = 0.002;  // across the shunt
constexpr double hot_codes_per_step = 54;
constexpr double cold_codes_per_step = 77;

Scale overcurrent_delays_s() {
    struct Segment {
        std::uint32_t first_code;
        std::uint32_t last_code;
        double first_ms;
        double step_ms;
    };
    Scale delays_ms{.values = {0.46}};
    for (const Segment& segment : {Segment{1, 64, 1.22, 0.305},
                                   {65, 128, 22.875, 2.44},
                                   {129, 192, 181.475, 4.88},
                                   {193, 255, 498.675, 9.77}}) {
        for (std::uint32_t code = segment.first_code; code <= segment.last_code; ++code) {
            delays_ms.values.push_back(segment.first_ms +
                                       segment.step_ms * (code - segment.first_code));
        }
    }
    return delays_ms.times(0.001);
}

Scale short_circuit_delays_s() {
    Scale delays{.values = {0}};
    for (int code = 1; code <= 10; ++code) {
        delays.values.push_back(std::ldexp(15.3e-6, code - 1));
    }
    return delays;
}

class Encoder {
public:
    explicit Encoder(const ChipSetup& setup) : setup_(setup) {}

    void add_voltage_trips(const ProtectionTable& table) {
        const Scale millivolts = Scale::linear(0, 5500, 0.001);
        const Scale scans = Scale::linear(1, 255, to_seconds(loop_timing(setup_).idle_scan));
        if (const auto& level = table.overvoltage.level) {
            enable(cov, {memory::cov_threshold, level->code_at_or_below(millivolts)});
        }
        if (const auto& level = table.undervoltage.level) {
            enable(cuv, {memory::cuv_threshold, level->code_at_or_above(millivolts)});
        }
        add_delay(table.overvoltage, memory::cov_delay, scans);
        add_delay(table.undervoltage, memory::cuv_delay, scans);
    }

    void add_current_trips(const ProtectionTable& table) {
        const double amperes_per_volt = 1 / setup_.shunt_ohm;
        const double step_a = current_step_v * amperes_per_volt;
        // The manual gives OCC as both 2n - 1 and 2n mV; taking 2n never trips late.
        if (const auto& level = table.charge_overcurrent.level) {
            enable(occ,
                   {memory::occ_threshold, level->code_at_or_below(Scale::linear(2, 62, step_a))});
        }
        if (const auto& level = table.discharge_overcurrent.level) {
            enable(ocd1, {memory::ocd1_threshold,
                          level->code_at_or_below(Scale::linear(2, 100, step_a))});
        }
        if (const auto& level = table.short_circuit.level) {
            const Scale thresholds_a = short_circuit_thresholds_v().times(amperes_per_volt);
            enable(scd, {memory::scd_threshold, level->code_at_or_below(thresholds_a)});
        }
        add_delay(table.charge_overcurrent, memory::occ_delay, overcurrent_delays_s());
        add_delay(table.discharge_overcurrent, memory::ocd1_delay, overcurrent_delays_s());
        add_delay(table.short_circuit, memory::scd_delay, short_circuit_delays_s());
        if (const auto& wait = table.overcurrent_recovery) {
            settings.push_back(
                {memory::current_recovery_time, wait->delay_code(Scale::linear(1, 255, 1))});
        }
        if (const auto& current = table.body_diode_current) {
            const double count_a = shunt_count_v * amperes_per_volt;
            settings.push_back(
                signed_setting(memory::body_diode_threshold,
                               std::lround(current->within(count_a, 32'000 * count_a) / count_a)));
        }
    }

    void add_temperature_trips(const ProtectionTable& table) {
        add_hot_trip(table.charge_hot, otc, memory::otc_threshold, memory::otc_recovery);
        add_hot_trip(table.discharge_hot, otd, memory::otd_threshold, memory::otd_recovery);
        add_cold_trip(table.charge_cold, utc, memory::utc_threshold, memory::utc_recovery);
        add_cold_trip(table.discharge_cold, utd, memory::utd_threshold, memory::utd_recovery);
    }

    std::vector<Setting> settings;

private:
    void enable(const Switches& switches, const Setting& threshold) {
        settings.push_back(threshold);
        settings.push_back(flag(switches.enable, switches.enable_bit));
        settings.push_back(flag(memory::chg_fet_protections, switches.charge_fet_bit));
        settings.push_back(flag(memory::dsg_fet_protections, switches.discharge_fet_bit));
    }

    void add_delay(const Trip& trip, const Field& field, const Scale& scale) {
        if (trip.delay) {
            settings.push_back({field, trip.delay->delay_code(scale)});
        }
    }

    void add_hot_trip(const std::optional<Limit>& limit, const Switches& switches,
                      const Field& threshold, const Field& recovery) {
        if (limit) {
            const Thermistor& ntc = thermistor_for(*limit);
            const double level_c =
                limit->within(ts_temperature_c(ntc, 255 * hot_codes_per_step) + trip_recovery_k,
                              ts_temperature_c(ntc, 2 * hot_codes_per_step));
            const auto step_at = [&](double temperature_c) {
                return static_cast<std::uint32_t>(
                    std::ceil(ts_code(ntc, temperature_c) / hot_codes_per_step));
            };
            enable(switches, {threshold, step_at(level_c)});
            settings.push_back({recovery, step_at(level_c - trip_recovery_k)});
        }
    }

    void add_cold_trip(const std::optional<Limit>& limit, const Switches& switches,
                       const Field& threshold, const Field& recovery) {
        if (limit) {
            const Thermistor& ntc = thermistor_for(*limit);
            const double level_c =
                limit->within(ts_temperature_c(ntc, 240 * cold_codes_per_step),
                              ts_temperature_c(ntc, 2 * cold_codes_per_step) - trip_recovery_k);
            const auto step_at = [&](double temperature_c) {
                return static_cast<std::uint32_t>(ts_code(ntc, temperature_c) /
                                                  cold_codes_per_step);
            };
            enable(switches, {threshold, step_at(level_c)});
            settings.push_back({recovery, step_at(level_c + trip_recovery_k)});
        }
    }

    [[nodiscard]] const Thermistor& thermistor_for(const Limit& limit) const {
        if (setup_.thermistors.empty()) {
            throw SetupError(limit.key, "a temperature trip needs a thermistor");
        }
        return setup_.thermistors.front();
    }

    const ChipSetup& setup_;
};

}  // namespace

std::vector<Setting> trip_settings(const ChipSetup& setup) {
    const ProtectionTable table(setup);
    Encoder encoder(setup);
    encoder.add_voltage_trips(table);
    encoder.add_current_trips(table);
    encoder.add_temperature_trips(table);
    return encoder.settings;
}

std::vector<Setting> factory_trip_settings() {
    return {{memory::protections_a, cov.enable_bit | scd.enable_bit},
            {memory::dsg_fet_protections, 0xFF},
            {memory::chg_fet_protections, 0xEF},
            {memory::cov_threshold, 4200},
            {memory::scd_threshold, 0}};
}

Trips read_trips(const FieldReader& read, const ChipSetup& setup) {
    const std::uint32_t enabled_a = read(memory::protections_a);
    const std::uint32_t enabled_b = read(memory::protections_b);
    const std::uint32_t opens_discharge = read(memory::dsg_fet_protections);
    const std::uint32_t opens_charge = read(memory::chg_fet_protections);
    const auto if_in_force = [&](const Switches& trip, double level) {
        const bool in_a = trip.enable.address == memory::protections_a.address;
        const bool opens = trip.discharge_fet_bit != 0
                               ? has_any(opens_discharge, trip.discharge_fet_bit)
                               : has_any(opens_charge, trip.charge_fet_bit);
        return opens && has_any(in_a ? enabled_a : enabled_b, trip.enable_bit) && is_known(level)
                   ? std::optional(level)
                   : std::nullopt;
    };
    const auto current = [&](const Switches& trip, const Field& threshold) {
        return if_in_force(trip, read(threshold) * current_step_v / setup.shunt_ohm);
    };
    const Thermistor ntc = setup.thermistors.empty() ? Thermistor{} : setup.thermistors.front();
    const auto temperature = [&](const Switches& trip, const Field& threshold,
                                 double codes_per_step) {
        return if_in_force(trip, ts_temperature_c(ntc, read(threshold) * codes_per_step));
    };
    return {
        .cell_overvoltage_v = if_in_force(cov, read(memory::cov_threshold) / 1000.0),
        .cell_undervoltage_v = if_in_force(cuv, read(memory::cuv_threshold) / 1000.0),
        .charge_overcurrent_a = current(occ, memory::occ_threshold),
        .discharge_overcurrent_a = first_to_trip(
            {current(ocd1, memory::ocd1_threshold), current(ocd2, memory::ocd2_threshold)}),
        .short_circuit_current_a =
            if_in_force(scd, short_circuit_thresholds_v().value_of(read(memory::scd_threshold)) /
                                 setup.shunt_ohm),
        .charge_min_temperature_c = temperature(utc, memory::utc_threshold, cold_codes_per_step),
        .charge_max_temperature_c = temperature(otc, memory::otc_threshold, hot_codes_per_step),
        .discharge_min_temperature_c = temperature(utd, memory::utd_threshold, cold_codes_per_step),
        .discharge_max_temperature_c = temperature(otd, memory::otd_threshold, hot_codes_per_step),
    };
}

}  // namespace cellkeeper::bq7690x
