#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <vector>

namespace cellkeeper {

/// Reorders the values, of which there must be some.
inline double median_of(std::span<double> values) {
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::ranges::nth_element(values, middle);
    return values.size() % 2 == 1
               ? *middle
               : std::midpoint(*middle, *std::max_element(values.begin(), middle));
}

/// Where most values lie, whatever a few outliers do.
struct Bulk {
    explicit Bulk(std::vector<double> values) : median(median_of(values)) {
        for (double& value : values) {
            value = std::abs(value - median);
        }
        deviation = 1.5 * median_of(values);
    }

    double median = 0;
    double deviation = 0;  ///< the standard one, if the scatter is normal
};

/// One value for each item.
template <typename Items, typename Projection>
std::vector<double> values_of(const Items& items, Projection projection) {
    std::vector<double> values(items.size());
    std::ranges::transform(items, values.begin(), projection);
    return values;
}

}  // namespace cellkeeper
