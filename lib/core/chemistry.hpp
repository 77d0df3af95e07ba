#pragma once

#include <span>
#include <string_view>

namespace cellkeeper {

enum class Chemistry { lfp, nmc, nca, lto };

/// The voltages that a chemistry gives to alarms and to the default policy.
struct ChemistryTraits {
    Chemistry chemistry;
    std::string_view name;
    double empty_v;        ///< the usual end of discharge
    double full_v;         ///< the usual end of charge
    double bleed_floor_v;  ///< the default min_cell_voltage
    double knee_v;         ///< above it, voltage tells charge apart: the default start_voltage
    double nominal_v;
};

std::span<const ChemistryTraits> chemistries();
const ChemistryTraits& traits_of(Chemistry chemistry);

}  // namespace cellkeeper
