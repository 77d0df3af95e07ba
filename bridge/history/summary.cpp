#include "bridge/history/summary.hpp"

#include <algorithm>

namespace cellkeeper::bridge {

void Mean::add(double value, double weight) {
    if (std::isfinite(value * weight)) {
        sum_ += value * weight;
        weight_ += weight;
    }
}

void Summary::add(const Summary& other) {
    samples += other.samples;
    recorded_s += other.recorded_s;
    for (std::size_t index = 0; index < means.size(); ++index) {
        means[index].add(other.means[index]);
    }
    cell_voltages_v.resize(std::max(cell_voltages_v.size(), other.cell_voltages_v.size()));
    for (std::size_t cell = 0; cell < other.cell_voltages_v.size(); ++cell) {
        cell_voltages_v[cell].add(other.cell_voltages_v[cell]);
    }
    add_amounts(bled_ah, other.bled_ah);
}

void add_amounts(std::vector<double>& totals, const std::vector<double>& amounts) {
    totals.resize(std::max(totals.size(), amounts.size()));
    for (std::size_t cell = 0; cell < amounts.size(); ++cell) {
        totals[cell] += std::isfinite(amounts[cell]) ? amounts[cell] : 0;
    }
}

}  // namespace cellkeeper::bridge
