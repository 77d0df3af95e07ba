#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/units.hpp"

namespace cellkeeper {

/// A value from a gauge's flash, in the gauge's own unit.
struct GaugeParameter {
    std::string_view key;
    std::uint32_t value = 0;
};

/// What a chip that does its own gauging and balancing says beyond its readings. The lists of
/// numbers have an entry per cell, which is unknown if the chip does not tell.
struct GaugeReport {
    std::string firmware;
    std::string_view security;
    std::vector<std::string_view> flags;
    std::vector<GaugeParameter> parameters;  ///< empty while they cannot be read

    double state_of_charge = unknown;  ///< from 0 to 1
    std::vector<double> cell_states_of_charge;
    std::vector<double> cell_capacities_ah;
    std::vector<double> balance_times_s;
    bool balancing = false;  ///< some cell is bleeding
};

}  // namespace cellkeeper
