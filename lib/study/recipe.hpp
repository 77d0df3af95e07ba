#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "sim/battery.hpp"

namespace cellkeeper::study {

inline constexpr double days_per_month = 30;

/// How the cells of a pack differ; by default, as new ones do. Charges are shares of the rated
/// capacity. A range is covered evenly from end to end, in a random order; a deviation is a
/// standard one.
struct Recipe {
    double imbalance_range = 0;  ///< of the room left for charge, at the start
    double least_self_discharge_per_month = 0.01;
    double self_discharge_range_per_month = 0.01;
    double leak_per_month = 0;  ///< of one cell, beyond the top of that range
    double mean_capacity = 1;
    double capacity_deviation = 0.004;
    double mean_resistance = 1;
    double resistance_deviation = 0.02;
    double mean_efficiency = 0.999;
    double efficiency_deviation = 0.00002;
    double leakage_range_a = 20e-6;
    double temperature_range_k = 2.4;
};

struct DrawnCells {
    std::vector<sim::CellTraits> traits;  ///< about half full
    std::optional<std::size_t> leaky;
};

DrawnCells draw_cells(const Recipe& recipe, std::size_t count, double rated_ah, std::uint32_t seed);

}  // namespace cellkeeper::study
