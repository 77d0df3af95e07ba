#pragma once

#include <span>
#include <string>

#include "house_plant.hpp"
#include "inverter.hpp"

namespace cellkeeper::bench {

/// One house under our limits, and the same house under an ideal limiter.
struct HouseResult {
    std::uint32_t seed = 0;
    std::size_t pack_count = 0;
    Quirks quirks;
    PlantTally ours;
    double ideal_kwh = 0;
    unsigned short_faults = 0;  ///< shorter than the ride-through, with the packs mid-range
    unsigned blackouts = 0;     ///< during those
};

/// Seeds in a row go through one to four packs, and through the inverters.
HouseResult run_house(std::uint32_t seed, Duration length);

/// Markdown.
std::string houses_table(std::span<const HouseResult> results);

}  // namespace cellkeeper::bench
