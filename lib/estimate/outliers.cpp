#include "estimate/outliers.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "estimate/median.hpp"

namespace cellkeeper {
namespace {

constexpr double least_low_charge = 0.02;
constexpr double least_leak_per_day = 0.01 / 30;
/// Three standard deviations, for a normal scatter.
constexpr double median_deviations = 4.5;
constexpr double release_share = 0.6;

CellSet find_below(std::span<const CellFilter> cells, const CellFilter::Weights& weights,
                   double least, const CellSet& before) {
    std::vector<double> values(cells.size());
    std::ranges::transform(cells, values.begin(),
                           [&](const CellFilter& cell) { return cell.mean(weights); });
    const double median = median_of(values);
    for (double& value : values) {
        value = std::abs(value - median);
    }
    const double limit = std::max(least, median_deviations * median_of(values));

    CellSet found;
    for (std::size_t index = 0; index < cells.size(); ++index) {
        const double shortfall = median - cells[index].mean(weights);
        if (before.contains(index)
                ? shortfall > release_share * limit
                : shortfall > limit &&
                      shortfall - 2 * std::sqrt(cells[index].variance(weights)) > limit) {
            found.insert(index);
        }
    }
    return found;
}

}  // namespace

CellSet find_low_cells(std::span<const CellFilter> cells, double state_of_charge,
                       const CellSet& before) {
    return find_below(cells, CellFilter::charge_at(state_of_charge), least_low_charge, before);
}

CellSet find_leaking_cells(std::span<const CellFilter> cells, const CellSet& before) {
    return find_below(cells, {0, 1}, least_leak_per_day, before);
}

}  // namespace cellkeeper
