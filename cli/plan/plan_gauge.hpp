#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "config/config.hpp"

namespace cellkeeper::cli {

/// A gauge's Bal Time/mAh parameters: the seconds that its circuit takes to bleed 1 mAh.
struct BalanceTimes {
    double cell_v = 0;
    std::uint64_t first_cell_s_per_mah = 0;
    std::uint64_t other_cells_s_per_mah = 0;
    std::string command;  ///< that writes them
};

/// Empty for a chip that has no such parameters.
std::optional<BalanceTimes> plan_balance_times(const PackConfig& pack, double cell_v);

}  // namespace cellkeeper::cli
