#pragma once

#include "core/clock.hpp"
#include "core/units.hpp"

namespace cellkeeper {

/// One poll, boiled down. All values are known but the temperature, which may not be.
struct PackReading {
    /// A cell at one end of the pack, and by how much its state of charge is thought to differ.
    struct Extreme {
        double voltage_v = 0;
        double lead = 0;
        double lead_uncertainty = 0;
    };

    Duration elapsed{};  ///< since the last reading; the current is taken to have flowed throughout
    double current_a = 0;  ///< as measured
    double unseen_ah = 0;  ///< that has flowed on top of it, by readings in between
    double bled_ah = 0;    ///< out of the typical cell, meanwhile
    double typical_v = 0;  ///< the median cell
    Extreme highest;
    Extreme lowest;
    double temperature_c = unknown;
};

}  // namespace cellkeeper
