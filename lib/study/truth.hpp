#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>
#include <vector>

#include "sim/battery.hpp"

namespace cellkeeper::study {

/// What the cells' true charges amount to.
struct Truth {
    explicit Truth(const sim::Battery& battery) {
        for (std::size_t cell = 0; cell < battery.cell_count(); ++cell) {
            least_capacity_ah = std::min(least_capacity_ah, battery.capacity_ah(cell));
            least_charge_ah = std::min(least_charge_ah, battery.charge_ah(cell));
            least_headroom_ah = std::min(least_headroom_ah, battery.headroom_ah(cell));
            most_headroom_ah = std::max(most_headroom_ah, battery.headroom_ah(cell));
        }
    }

    /// From the first cell's empty to the first cell's full.
    [[nodiscard]] double usable_ah() const { return least_charge_ah + least_headroom_ah; }
    /// As a share of the most that balancing can reach.
    [[nodiscard]] double usable() const { return usable_ah() / least_capacity_ah; }
    [[nodiscard]] double state_of_charge() const { return least_charge_ah / usable_ah(); }
    [[nodiscard]] double spread_ah() const { return most_headroom_ah - least_headroom_ah; }
    /// What a cell must lose to reach full together with the last one.
    [[nodiscard]] double excess_ah(const sim::Battery& battery, std::size_t cell) const {
        return most_headroom_ah - battery.headroom_ah(cell);
    }

    double least_capacity_ah = std::numeric_limits<double>::infinity();
    double least_charge_ah = std::numeric_limits<double>::infinity();
    double least_headroom_ah = std::numeric_limits<double>::infinity();
    double most_headroom_ah = -std::numeric_limits<double>::infinity();
};

/// The median cell's state of charge less this cell's.
inline double lag_behind_median(const sim::Battery& battery, std::size_t cell) {
    std::vector<double> socs(battery.cell_count());
    for (std::size_t each = 0; each < socs.size(); ++each) {
        socs[each] = battery.state_of_charge(each);
    }
    std::ranges::sort(socs);
    return (socs[(socs.size() - 1) / 2] + socs[socs.size() / 2]) / 2 -
           battery.state_of_charge(cell);
}

}  // namespace cellkeeper::study
