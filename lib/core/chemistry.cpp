#include "core/chemistry.hpp"

#include <algorithm>
#include <array>

namespace cellkeeper {
namespace {

constexpr std::array<ChemistryTraits, 4> table{{
    // chemistry, name, empty, full, bleed floor, knee, nominal
    {Chemistry::lfp, "lfp", 2.50, 3.65, 3.20, 3.40, 3.20},
    {Chemistry::nmc, "nmc", 2.80, 4.20, 3.50, 3.90, 3.70},
    {Chemistry::nca, "nca", 2.70, 4.20, 3.50, 3.90, 3.60},
    {Chemistry::lto, "lto", 1.70, 2.80, 2.20, 2.50, 2.30},
}};

}  // namespace

std::span<const ChemistryTraits> chemistries() {
    return table;
}

const ChemistryTraits& traits_of(Chemistry chemistry) {
    return *std::ranges::find(table, chemistry, &ChemistryTraits::chemistry);
}

}  // namespace cellkeeper
