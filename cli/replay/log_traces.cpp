#include "cli/replay/log_traces.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "estimate/median.hpp"

namespace cellkeeper::cli {
namespace {

/// Fewer for many cells, so that a report stays under a megabyte.
std::size_t most_slices(std::size_t cell_count) {
    return std::clamp<std::size_t>(24'000 / cell_count, 90, 900);
}

}  // namespace

void Spread::add(double value) {
    if (is_known(value)) {
        add({value, 1, value, value});
    }
}

void Spread::add(const Spread& other) {
    sum += other.sum;
    count += other.count;
    lowest = std::fmin(lowest, other.lowest);
    highest = std::fmax(highest, other.highest);
}

void LogSlice::add(const LogSlice& later) {
    time_s.add(later.time_s);
    current_a.add(later.current_a);
    temperature_c.add(later.temperature_c);
    charge_pct.add(later.charge_pct);
    charge_bounds_pct.add(later.charge_bounds_pct);
    cells_v.resize(later.cells_v.size());
    leads_mv.resize(later.cells_v.size());
    for (std::size_t cell = 0; cell < cells_v.size(); ++cell) {
        cells_v[cell].add(later.cells_v[cell]);
        leads_mv[cell].add(later.leads_mv[cell]);
    }
}

void LogTraces::add(const LogRow& row, const Estimate& estimate) {
    set_back_s_ += std::fmax(0, latest_s_ - (row.time_s + set_back_s_));
    latest_s_ = row.time_s + set_back_s_;
    const std::size_t cell_count = row.voltages_v.size();
    if (slices_.empty() || !belongs_to(slices_.back(), latest_s_)) {
        slices_.push_back({.after_gap = row.after_gap,
                           .cells_v = std::vector<Spread>(cell_count),
                           .leads_mv = std::vector<Spread>(cell_count)});
    }
    LogSlice& slice = slices_.back();
    slice.time_s.add(latest_s_);
    slice.current_a.add(row.current_a);
    slice.temperature_c.add(row.temperature_c);
    slice.charge_pct.add(100 * estimate.state_of_charge);
    for (const double side : {-1, 1}) {
        slice.charge_bounds_pct.add(
            100 * std::clamp(estimate.state_of_charge + side * estimate.uncertainty, 0.0, 1.0));
    }
    std::vector<double> sorted_v = row.voltages_v;
    const double median_v = median_of(sorted_v);
    for (std::size_t cell = 0; cell < cell_count; ++cell) {
        slice.cells_v[cell].add(row.voltages_v[cell]);
        slice.leads_mv[cell].add(1000 * (row.voltages_v[cell] - median_v));
    }
    while (slices_.size() > most_slices(cell_count)) {
        widen_slices();
    }
}

bool LogTraces::belongs_to(const LogSlice& slice, double time_s) const {
    return std::floor(time_s / slice_s_) == std::floor(slice.time_s.lowest / slice_s_);
}

void LogTraces::widen_slices() {
    slice_s_ *= 2;
    for (LogSlice& slice : std::exchange(slices_, {})) {
        if (!slices_.empty() && belongs_to(slices_.back(), slice.time_s.lowest)) {
            slices_.back().add(slice);
        } else {
            slices_.push_back(std::move(slice));
        }
    }
}

LogSlice LogTraces::total() const {
    LogSlice total;
    for (const LogSlice& slice : slices_) {
        total.add(slice);
    }
    return total;
}

}  // namespace cellkeeper::cli
