#pragma once

#include <array>
#include <optional>

#include "chips/common/scale.hpp"
#include "chips/setup.hpp"

namespace cellkeeper {

/// A trip and its delay, each absent if the file neither names nor derives it.
struct Trip {
    std::optional<Limit> level;
    std::optional<Limit> delay;
};

/// The protection table with each value's key and unit, ready for a family to encode.
struct ProtectionTable {
    explicit ProtectionTable(const Protection& given, const DerivedProtection& derived = {});
    explicit ProtectionTable(const ChipSetup& setup)
        : ProtectionTable(setup.protection.value_or(Protection{}),
                          setup.derived.value_or(DerivedProtection{})) {}

    Trip overvoltage;
    Trip undervoltage;
    Trip charge_overcurrent;
    Trip discharge_overcurrent;
    Trip short_circuit;
    std::optional<Limit> charge_cold;
    std::optional<Limit> charge_hot;
    std::optional<Limit> discharge_cold;
    std::optional<Limit> discharge_hot;
    std::optional<Limit> fets_hot;
    std::optional<Limit> overcurrent_recovery;
    std::optional<Limit> body_diode_current;
};

/// A temperature trip recovers this far inside its limit.
inline constexpr double trip_recovery_k = 5;

/// Of two overcurrent trips, the lower one that is in force.
std::optional<double> first_to_trip(const std::array<std::optional<double>, 2>& levels_a);

/// The short-circuit thresholds of the BQ7690x and BQ769x2, across the shunt.
Scale short_circuit_thresholds_v();

}  // namespace cellkeeper
