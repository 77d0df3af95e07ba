#include "chips/common/protection_table.hpp"

#include <algorithm>

namespace cellkeeper {

ProtectionTable::ProtectionTable(const Protection& given, const DerivedProtection& derived) {
    using P = Protection;
    const auto limit = [&](std::string_view key, std::optional<double> P::* field,
                           std::string_view unit) -> std::optional<Limit> {
        const std::string name = "protection." + std::string(key);
        if (const std::optional<double> value = given.*field) {
            return Limit{name, *value, unit};
        }
        if (const std::optional<double> value = derived.wanted.*field) {
            const auto* trip = std::ranges::find(trip_names, key, &TripName::key);
            return Limit{name, *value, unit, true,
                         trip == trip_names.end() ? std::nullopt : derived.normal_use.*trip->level};
        }
        return std::nullopt;
    };
    overvoltage = {limit("cell_overvoltage", &P::cell_overvoltage_v, "V"),
                   limit("cell_overvoltage_delay", &P::cell_overvoltage_delay_s, "s")};
    undervoltage = {limit("cell_undervoltage", &P::cell_undervoltage_v, "V"),
                    limit("cell_undervoltage_delay", &P::cell_undervoltage_delay_s, "s")};
    charge_overcurrent = {limit("charge_overcurrent", &P::charge_overcurrent_a, "A"),
                          limit("charge_overcurrent_delay", &P::charge_overcurrent_delay_s, "s")};
    discharge_overcurrent = {
        limit("discharge_overcurrent", &P::discharge_overcurrent_a, "A"),
        limit("discharge_overcurrent_delay", &P::discharge_overcurrent_delay_s, "s")};
    short_circuit = {limit("short_circuit_current", &P::short_circuit_current_a, "A"),
                     limit("short_circuit_delay", &P::short_circuit_delay_s, "s")};
    charge_cold = limit("charge_min_temperature", &P::charge_min_temperature_c, "°C");
    charge_hot = limit("charge_max_temperature", &P::charge_max_temperature_c, "°C");
    discharge_cold = limit("discharge_min_temperature", &P::discharge_min_temperature_c, "°C");
    discharge_hot = limit("discharge_max_temperature", &P::discharge_max_temperature_c, "°C");
    fets_hot = limit("fet_max_temperature", &P::fet_max_temperature_c, "°C");
    overcurrent_recovery = limit("overcurrent_recovery", &P::overcurrent_recovery_s, "s");
    body_diode_current = limit("body_diode_current", &P::body_diode_current_a, "A");
}

std::optional<double> first_to_trip(const std::array<std::optional<double>, 2>& levels_a) {
    const auto& [one_a, other_a] = levels_a;
    return !other_a || (one_a && *one_a < *other_a) ? one_a : other_a;
}

Scale short_circuit_thresholds_v() {
    return Scale{
        .values = {10, 20, 40, 60, 80, 100, 125, 150, 175, 200, 250, 300, 350, 400, 450, 500}}
        .times(0.001);
}

}  // namespace cellkeeper
