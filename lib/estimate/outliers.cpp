#include "estimate/outliers.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "estimate/median.hpp"

namespace cellkeeper {
namespace {

constexpr double least_low_charge = 0.02;
constexpr double outlying_deviations = 3;
constexpr double release_share = 0.6;

}  // namespace

CellSet find_low_cells(std::span<const CellRecord> cells, double state_of_charge,
                       const CellSet& before) {
    const auto leads = values_of(cells, [&](const CellRecord& cell) {
        return std::max(cell.lead(), cell.lead_at(state_of_charge));
    });
    const Bulk bulk(leads);
    const double limit = std::max(least_low_charge, outlying_deviations * bulk.deviation);
    CellSet found;
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
        const double shortfall = bulk.median - leads[cell];
        const bool is_bound = cells[cell].stayed_on_plateau() && cells[cell].days_since_knee < 1;
        const double sure_shortfall =
            std::max(shortfall - cells[cell].margin(2),
                     is_bound ? bulk.median - cells[cell].filter.mean(CellFilter::lead) : 0);
        if (before.contains(cell) ? shortfall > release_share * limit : sure_shortfall > limit) {
            found.insert(cell);
        }
    }
    return found;
}

}  // namespace cellkeeper
