#pragma once

#include <optional>

#include "chips/setup.hpp"
#include "core/chemistry.hpp"
#include "limits/limit_settings.hpp"

namespace cellkeeper {

/// What a pack's configuration tells of the trips that it needs.
struct PackRating {
    const ChemistryTraits& chemistry;
    double capacity_ah;
    const ChipSetup& setup;
    const std::optional<LimitSettings>& limits;
};

/// A single-phase inverter's current peaks at up to twice its mean.
inline constexpr double ripple_peak_factor = 2;

}  // namespace cellkeeper
