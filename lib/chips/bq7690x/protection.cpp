#include <cmath>

#include "chips/bq7690x/conversions.hpp"
#include "chips/bq7690x/registers.hpp"
#include "chips/bq7690x/settings.hpp"
#include "chips/bq7690x/timing.hpp"
#include "chips/common/protection_table.hpp"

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
constexpr Switches occ{memory::protections_a, 0x04, 0x20, 0};
constexpr Switches otd{memory::protections_b, 0x20, 0, 0x04};
constexpr Switches otc{memory::protections_b, 0x10, 0x04, 0};
constexpr Switches utd{memory::protections_b, 0x08, 0, 0x02};
constexpr Switches utc{memory::protections_b, 0x04, 0x02, 0};

constexpr std::uint32_t fet_options_fet_en = 0x04;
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
        const double step_a = 0.002 * amperes_per_volt;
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
            limit->require_within(ts_temperature_c(ntc, 255 * hot_codes_per_step) + trip_recovery_k,
                                  ts_temperature_c(ntc, 2 * hot_codes_per_step));
            const auto step_at = [&](double temperature_c) {
                return static_cast<std::uint32_t>(
                    std::ceil(ts_code(ntc, temperature_c) / hot_codes_per_step));
            };
            enable(switches, {threshold, step_at(limit->value)});
            settings.push_back({recovery, step_at(limit->value - trip_recovery_k)});
        }
    }

    void add_cold_trip(const std::optional<Limit>& limit, const Switches& switches,
                       const Field& threshold, const Field& recovery) {
        if (limit) {
            const Thermistor& ntc = thermistor_for(*limit);
            limit->require_within(ts_temperature_c(ntc, 240 * cold_codes_per_step),
                                  ts_temperature_c(ntc, 2 * cold_codes_per_step) - trip_recovery_k);
            const auto step_at = [&](double temperature_c) {
                return static_cast<std::uint32_t>(ts_code(ntc, temperature_c) /
                                                  cold_codes_per_step);
            };
            enable(switches, {threshold, step_at(limit->value)});
            settings.push_back({recovery, step_at(limit->value + trip_recovery_k)});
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

std::vector<Setting> protection_settings(const ChipSetup& setup, const Protection& protection) {
    const ProtectionTable table(protection);
    Encoder encoder(setup);
    encoder.add_voltage_trips(table);
    encoder.add_current_trips(table);
    encoder.add_temperature_trips(table);
    if (protection.enable_fets) {
        encoder.settings.push_back(
            flag(memory::fet_options, fet_options_fet_en, *protection.enable_fets));
    }
    return encoder.settings;
}

}  // namespace cellkeeper::bq7690x
