#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "core/units.hpp"

namespace cellkeeper::cli {

struct LogRow {
    std::size_t line = 0;
    double time_s = unknown;
    double current_a = unknown;
    double temperature_c = unknown;
    std::vector<double> voltages_v;

    // Only the bridge's history has these. Its values are means over the step that starts at
    // time_s.
    double lasts_s = 0;
    std::vector<double> bled_ah;
    bool was_bleeding = false;
    bool is_empty = false;  ///< nothing was recorded, which is no glitch

    std::string glitch;      ///< why it is not to be believed; empty if it is
    bool after_gap = false;  ///< nobody knows what flowed since the last good row

    [[nodiscard]] bool is_usable() const { return glitch.empty() && !is_empty; }
};

}  // namespace cellkeeper::cli
