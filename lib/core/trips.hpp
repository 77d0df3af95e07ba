#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace cellkeeper {

/// The levels at which a chip opens a FET. A trip that is switched off, or that the chip lacks, is
/// absent. Currents are magnitudes.
struct Trips {
    std::optional<double> cell_overvoltage_v;
    std::optional<double> cell_undervoltage_v;
    std::optional<double> charge_overcurrent_a;
    std::optional<double> discharge_overcurrent_a;
    std::optional<double> short_circuit_current_a;
    std::optional<double> charge_min_temperature_c;
    std::optional<double> charge_max_temperature_c;
    std::optional<double> discharge_min_temperature_c;
    std::optional<double> discharge_max_temperature_c;
    std::optional<double> fet_max_temperature_c;

    bool operator==(const Trips&) const = default;
};

struct TripName {
    std::string_view key;  ///< in the protection table, and on D-Bus
    std::optional<double> Trips::* level;
    std::string_view unit;
    std::string_view label;  ///< for people
};

inline constexpr auto trip_names = std::to_array<TripName>({
    {"cell_overvoltage", &Trips::cell_overvoltage_v, "V", "overvoltage"},
    {"cell_undervoltage", &Trips::cell_undervoltage_v, "V", "undervoltage"},
    {"charge_overcurrent", &Trips::charge_overcurrent_a, "A", "charge overcurrent"},
    {"discharge_overcurrent", &Trips::discharge_overcurrent_a, "A", "discharge overcurrent"},
    {"short_circuit_current", &Trips::short_circuit_current_a, "A", "short circuit"},
    {"charge_min_temperature", &Trips::charge_min_temperature_c, "°C", "cold charge"},
    {"charge_max_temperature", &Trips::charge_max_temperature_c, "°C", "hot charge"},
    {"discharge_min_temperature", &Trips::discharge_min_temperature_c, "°C", "cold discharge"},
    {"discharge_max_temperature", &Trips::discharge_max_temperature_c, "°C", "hot discharge"},
    {"fet_max_temperature", &Trips::fet_max_temperature_c, "°C", "hot FETs"},
});

}  // namespace cellkeeper
