#include "bridge/core/pack.hpp"

#include <algorithm>

namespace cellkeeper::bridge {

bool Pack::is_bleeding(std::size_t cell_number) const {
    return std::ranges::count(active_cells, cell_number) > 0;
}

double Pack::spread_v() const {
    if (cell_voltages_v.empty() || !std::ranges::all_of(cell_voltages_v, is_known)) {
        return unknown;
    }
    const auto [lowest_v, highest_v] = std::ranges::minmax(cell_voltages_v);
    return highest_v - lowest_v;
}

}  // namespace cellkeeper::bridge
