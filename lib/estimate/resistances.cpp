#include "estimate/resistances.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/units.hpp"
#include "estimate/median.hpp"
#include "estimate/stored_values.hpp"

namespace cellkeeper {
namespace {

// A cell's own resistance falls as its capacity grows, so it is given for 1 Ah. A joint's does not.
constexpr double usual_joint_ohm = 0.0005;
constexpr double usual_instant_ohm_ah = 0.05;
constexpr double usual_slow_ohm_ah = 0.015;
constexpr double instant_wander_ohm_ah = 0.004;  ///< in a day
constexpr double slow_wander_ohm_ah = 0.001;
constexpr double largest_ohm = 100;

/// Cells' curves differ, so a cell's level moves by about 2 mV in every 2 % of charge. A cell that
/// lies far from the others is on another part of its curve, and moves in proportion.
constexpr double level_step_charge = 0.02;
constexpr double level_step_v = 0.002;
constexpr double level_step_share = 0.6;
constexpr double level_variance_per_day = squared(0.002);
constexpr double unknown_level_variance = 1;

constexpr double least_scatter_v = 0.0007;
constexpr double scatter_renewal = 0.2;
/// The cells are read one after another, so just after a step some may not have seen it.
constexpr double unseen_share_of_step = 0.3;
constexpr double outlier_deviations = 5;

/// Only a step of the current tells the instant resistance from the slow one. The sun's slow rise
/// comes at the same charge every day, so differences between the cells' curves would pass for
/// large resistances of opposite sign.
constexpr double least_telling_step_c = 0.012;

}  // namespace

Resistances::Resistances(const OcvCurve& curve, double capacity_ah, std::size_t cell_count)
    : capacity_ah_(capacity_ah),
      steep_below_v_(curve.voltage_v(0.09) - curve.hysteresis_v(0.09)),
      steep_above_v_(curve.is_flat() ? curve.voltage_v(0.975) + 0.02 : curve.voltage_v(1.05)),
      cells_(cell_count, fresh_filter()),
      scatter_v_(least_scatter_v),
      surprises_v_(cell_count) {}

Resistances::Filter Resistances::fresh_filter() const {
    return Filter({1, usual_joint_ohm + usual_instant_ohm_ah / capacity_ah_,
                   usual_slow_ohm_ah / capacity_ah_});
}

void Resistances::pass(Duration elapsed, double moved, double current_a) {
    days_ += to_hours(elapsed) / 24;
    moved_ += std::abs(moved);
    step_a_ = current_a - std::exchange(last_a_, current_a);
}

bool Resistances::learn(const Scan& scan) {
    wander();
    const auto [now_a, slow_a] = scan.currents;
    const double least_step_a = least_telling_step_c * capacity_ah_;
    const Filter::Row weights{1, now_a,
                              slow_a - std::clamp(slow_a - now_a, -least_step_a, least_step_a)};
    // In a knee the cells spread out just as the current tapers, which is not resistance.
    const bool all_start_afresh =
        !std::exchange(has_levels_, true) || is_steep(scan.typical_v - scan.overpotential_v);
    scratch_.clear();
    for (std::size_t cell = 0; cell < cells_.size(); ++cell) {
        Filter& filter = cells_[cell];
        const double own_v = scan.voltages_v[cell] - drop_v(cell, scan.currents);
        surprises_v_[cell] = own_v - scan.typical_v - filter.mean(level);
        if (all_start_afresh ||
            is_steep(scan.typical_v - scan.overpotential_v + filter.mean(level))) {
            filter.reset(level, filter.mean(level), unknown_level_variance);
        } else {
            scratch_.push_back(std::abs(surprises_v_[cell]));
        }
    }

    const auto is_outlier = [&](std::size_t cell) {
        return squared(surprises_v_[cell]) >
               squared(outlier_deviations) * (cells_[cell].variance(weights) + squared(scatter_v_));
    };
    bool has_outlier = false;
    for (std::size_t cell = 0; cell < cells_.size() && !has_outlier; ++cell) {
        has_outlier = is_outlier(cell);
    }
    refused_last_ = has_outlier && !refused_last_;
    if (refused_last_) {
        return false;
    }

    if (!scratch_.empty()) {
        scatter_v_ +=
            scatter_renewal * (std::max(least_scatter_v, 1.5 * median_of(scratch_)) - scatter_v_);
    }
    const double noise_variance =
        squared(scatter_v_) + squared(unseen_share_of_step * scan.typical_ohm * step_a_);
    for (std::size_t cell = 0; cell < cells_.size(); ++cell) {
        Filter& filter = cells_[cell];
        if (has_outlier && is_outlier(cell)) {
            // Its charge or its joint has changed. The next steps of the current will tell which.
            filter.reset(level, filter.mean(level), unknown_level_variance);
            const double change_ohm = std::abs(surprises_v_[cell]) / (0.2 * capacity_ah_);
            filter.widen(instant, std::max(0.0, squared(change_ohm) - filter.variance(instant)));
        }
        filter.correct(weights, surprises_v_[cell], noise_variance);
    }
    return true;
}

void Resistances::wander() {
    const double steps = moved_ / level_step_charge;
    for (Filter& filter : cells_) {
        const double step_v =
            std::max(level_step_v, level_step_share * std::abs(filter.mean(level)));
        filter.widen(
            level, squared(step_v) * steps * std::max(1.0, steps) + level_variance_per_day * days_);
        filter.widen(instant, squared(instant_wander_ohm_ah / capacity_ah_) * days_);
        filter.widen(slow, squared(slow_wander_ohm_ah / capacity_ah_) * days_);
    }
    days_ = moved_ = 0;
}

void Resistances::recentre() {
    for (Filter& filter : cells_) {
        filter = filter.is_within({10, largest_ohm, largest_ohm}) ? filter : fresh_filter();
    }
    for (const Quantity quantity : {instant, slow}) {
        auto means_ohm = values_of(cells_, [&](const Filter& cell) { return cell.mean(quantity); });
        const double median_ohm = median_of(means_ohm);
        for (Filter& filter : cells_) {
            filter.shift(quantity, -median_ohm);
        }
    }
}

Resistances::Memory Resistances::memory() const {
    Memory memory;
    for (const Filter& cell : cells_) {
        const Filter kept = cell.is_within({10, largest_ohm, largest_ohm}) ? cell : fresh_filter();
        memory.instant_ohm.push_back(kept.mean(instant));
        memory.instant_errors_ohm.push_back(kept.deviation(instant));
        memory.slow_ohm.push_back(kept.mean(slow));
    }
    return memory;
}

bool Resistances::restore(const Memory& memory) {
    const std::size_t count = memory.instant_ohm.empty() ? 0 : cells_.size();
    if (!holds(memory.instant_ohm, count, -largest_ohm, largest_ohm) ||
        !holds(memory.instant_errors_ohm, count, 0, largest_ohm) ||
        !holds(memory.slow_ohm, count, -largest_ohm, largest_ohm)) {
        return false;
    }
    for (std::size_t cell = 0; cell < count; ++cell) {
        cells_[cell].reset(instant, memory.instant_ohm[cell],
                           squared(memory.instant_errors_ohm[cell]));
        cells_[cell].reset(slow, memory.slow_ohm[cell],
                           squared(usual_slow_ohm_ah / 4 / capacity_ah_));
    }
    return true;
}

}  // namespace cellkeeper
