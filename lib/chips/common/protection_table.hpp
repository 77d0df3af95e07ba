#pragma once

#include <optional>

#include "chips/common/scale.hpp"
#include "chips/setup.hpp"

namespace cellkeeper {

/// A trip and its delay, each absent if the file does not name it.
struct Trip {
    std::optional<Limit> level;
    std::optional<Limit> delay;
};

/// The protection table with each value's key and unit, ready for a family to encode.
struct ProtectionTable {
    explicit ProtectionTable(const Protection& protection);

    Trip overvoltage;
    Trip undervoltage;
    Trip charge_overcurrent;
    Trip discharge_overcurrent;
    Trip short_circuit;
    std::optional<Limit> charge_cold;
    std::optional<Limit> charge_hot;
    std::optional<Limit> discharge_cold;
    std::optional<Limit> discharge_hot;
};

/// A temperature trip recovers this far inside its limit.
inline constexpr double trip_recovery_k = 5;

/// The short-circuit thresholds of the BQ7690x and BQ769x2, across the shunt.
Scale short_circuit_thresholds_v();

}  // namespace cellkeeper
