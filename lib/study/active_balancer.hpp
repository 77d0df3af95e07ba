#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "sim/battery.hpp"

namespace cellkeeper::study {

struct ActiveBalancerSettings {
    double current_a = 1;
    double start_v = 0;      ///< of the highest cell; 0: always on
    double delta_v = 0.010;  ///< between the highest cell and the lowest
};

/// A separate board that moves charge from the cell that it reads highest to the lowest.
class ActiveBalancer {
public:
    ActiveBalancer(const ActiveBalancerSettings& settings, std::size_t cell_count,
                   std::uint32_t seed);

    /// Adds its currents to those that flow out of each cell.
    void add_currents(const sim::Battery& battery, std::span<double> currents_a) const;

private:
    ActiveBalancerSettings settings_;
    std::vector<double> offsets_v_;
};

}  // namespace cellkeeper::study
