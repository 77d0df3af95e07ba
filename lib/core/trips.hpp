#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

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

    /// "3.65 V"
    [[nodiscard]] std::string text_of(double value) const;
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

/// Each trip that is in force, rounded to a thousandth.
std::vector<std::pair<std::string, double>> levels_by_key(const Trips& trips);

/// "overvoltage 3.65 V" and so on, for each trip that is in force.
std::vector<std::string> describe(const Trips& trips);

}  // namespace cellkeeper
