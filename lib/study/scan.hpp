#pragma once

#include <cstdint>
#include <span>

#include "core/clock.hpp"
#include "sim/battery.hpp"
#include "sim/random.hpp"

namespace cellkeeper::study {

/// What comes of a chip's reading its cells one after another.
struct ScanErrors {
    double ripple = 0;       ///< an inverter's: its amplitude, as a share of the current
    double skew_chance = 0;  ///< that a change of the load falls inside the scan
    double bad_scans_per_day = 0;
    double bad_scan_v = -0.065;  ///< what three to six neighbours are then off by
};

class Scan {
public:
    Scan() = default;
    Scan(const ScanErrors& errors, Duration step, std::uint32_t seed);

    /// Adds one scan's errors to the cells' true voltages. Returns the error in the current.
    double disturb(const sim::Battery& battery, std::span<double> voltages_v);

private:
    double add_ripple(const sim::Battery& battery, std::span<double> voltages_v);

    ScanErrors errors_;
    double bad_scan_chance_ = 0;
    sim::Random random_{0, sim::Random::Stream::scans};
    double last_a_ = 0;
};

}  // namespace cellkeeper::study
