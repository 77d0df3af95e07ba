#pragma once

#include <cstdint>
#include <span>

#include "core/cell_set.hpp"
#include "sim/battery.hpp"

namespace cellkeeper::study {

/// How a curve and its dynamics depart from those that were measured.
struct Departure {
    double offset_v = 0;
    double step_shift = 0;  ///< of the step between LFP's plateaus, as a share of the capacity
    double knee_width = 1;  ///< this and the rest are factors
    double hysteresis = 1;
    double hysteresis_span = 1;
    double diffusion = 1;
};

/// Cells with kinetics, each with a curve of its own.
struct Variety {
    sim::Make make = sim::Make::prismatic;
    Departure batch;     ///< shared by all cells of that make
    double scatter = 1;  ///< scales the differences between cells; 1 is a few millivolts
    CellSet other_make;  ///< these are of the other LFP make
};

/// Gives each cell its own curve, hysteresis and diffusion.
void vary_cells(const Variety& variety, std::uint32_t seed, std::span<sim::CellTraits> cells);

}  // namespace cellkeeper::study
