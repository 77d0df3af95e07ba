#include "estimate/slope_watch.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace cellkeeper {
namespace {

// Charges are shares of the capacity.
constexpr double stretch = 0.03;
constexpr double turn = 0.003;
/// After a turn all cells cross to the other branch together, which looks like a slope.
constexpr double hysteresis_width = 0.06;
constexpr double secant_half_width = 0.02;
constexpr double steep_below = 0.10;

constexpr Duration longest_on_a_slope = 30min;
constexpr Duration longest_on_a_plateau = 3h;

constexpr double steepest_plateau_v = 0.4;
constexpr double endpoint_error_v = 0.0015;
constexpr double overpotential_share_in_doubt = 0.3;
constexpr double relative_slope_error = 0.25;
constexpr double averaged_error_v = 0.0007;
constexpr double charge_model_error = 0.002;
/// Much of one stretch's error is the next one's too, so each counts for less.
constexpr double stretches_per_fresh_error = 4;

}  // namespace

SlopeWatch::SlopeWatch(OcvCurve curve, double knee_v, std::size_t cell_count)
    : curve_(std::move(curve)), flat_(curve_.is_flat()), knee_v_(knee_v), voltages_v_(cell_count) {}

std::span<const Clue> SlopeWatch::observe(const CellsReading& reading,
                                          std::span<const CellFilter> cells) {
    clues_.clear();
    track_direction(reading.moved);
    length_ += reading.elapsed;
    if (flat_ && reading.highest_v - reading.overpotential_v > knee_v_ - 0.01) {
        open_ = false;  // the knee is too sharp for a slope
    } else if (!reading.voltages_v.empty()) {
        if (open_) {
            accumulate(reading);
        }
        if (open_ && is_complete()) {
            for (std::size_t cell = 0; cell < cells.size(); ++cell) {
                clues_.push_back(clue_for(cell, cells[cell], reading));
            }
            open_ = false;
        }
        if (!open_) {
            begin(reading);
        }
    }
    return clues_;
}

void SlopeWatch::forget() {
    open_ = false;
    turned_at_ = furthest_ = charge_;
}

void SlopeWatch::track_direction(double moved) {
    charge_ += moved;
    const double direction = furthest_ >= turned_at_ ? 1 : -1;
    if (direction * (charge_ - furthest_) >= 0) {
        furthest_ = charge_;
    } else if (direction * (furthest_ - charge_) > turn) {
        turned_at_ = std::exchange(furthest_, charge_);
        past_hysteresis_ = false;
    }
}

void SlopeWatch::begin(const CellsReading& reading) {
    open_ = true;
    first_charge_ = charge_;
    first_v_.assign(reading.voltages_v.begin(), reading.voltages_v.end());
    first_typical_v_ = reading.typical_v;
    first_overpotential_v_ = reading.overpotential_v;
    past_hysteresis_ = std::abs(charge_ - turned_at_) >= hysteresis_width;
    length_ = {};
    count_ = typical_v_ = overpotential_v_ = state_of_charge_ = 0;
    std::ranges::fill(voltages_v_, 0);
    accumulate(reading);
}

void SlopeWatch::accumulate(const CellsReading& reading) {
    ++count_;
    for (std::size_t cell = 0; cell < voltages_v_.size(); ++cell) {
        voltages_v_[cell] += reading.voltages_v[cell];
    }
    typical_v_ += reading.typical_v;
    overpotential_v_ += reading.overpotential_v;
    state_of_charge_ += reading.state_of_charge;
}

bool SlopeWatch::is_complete() const {
    return std::abs(charge_ - first_charge_) >= stretch ||
           length_ >= (flat_ ? longest_on_a_plateau : longest_on_a_slope);
}

/// A flat curve's steps lie differently from make to make, so there the slope is measured.
SlopeWatch::Slope SlopeWatch::slope_for(std::size_t cell, const CellsReading& last) const {
    const double moved = charge_ - first_charge_;
    if (!flat_ || !past_hysteresis_ || std::abs(moved) < stretch / 2) {
        return tabled_slope(cell);
    }
    const double step_v = last.overpotential_v - first_overpotential_v_;
    const double rise_v =
        std::midpoint(last.voltages_v[cell] - first_v_[cell], last.typical_v - first_typical_v_) -
        step_v;
    const double error_v = endpoint_error_v + overpotential_share_in_doubt * std::abs(step_v);
    return {rise_v / moved, std::hypot(error_v, relative_slope_error * rise_v) / std::abs(moved)};
}

SlopeWatch::Slope SlopeWatch::tabled_slope(std::size_t cell) const {
    const double typical = curve_.state_of_charge((typical_v_ - overpotential_v_) / count_);
    const double own = curve_.state_of_charge((voltages_v_[cell] - overpotential_v_) / count_);
    const double low = std::min(typical, own) - secant_half_width;
    const double high = std::max(typical, own) + secant_half_width;
    const double slope = (curve_.voltage_v(high) - curve_.voltage_v(low)) / (high - low);
    if (!flat_) {
        return {slope, relative_slope_error * slope};
    }
    return typical < steep_below ? Slope{slope, 0.45 * slope}
                                 : Slope{0, std::max(slope, steepest_plateau_v)};
}

Clue SlopeWatch::clue_for(std::size_t cell, const CellFilter& filter,
                          const CellsReading& last) const {
    Slope slope = slope_for(cell, last);
    if (slope.value < 2 * slope.error) {
        slope = {0, std::abs(slope.value) + slope.error};
    }
    const CellFilter::Weights charge = CellFilter::charge_at(state_of_charge_ / count_);
    const double mean_square_charge = squared(filter.mean(charge)) + filter.variance(charge);
    return {.weights = {slope.value, 0, slope.value * charge[CellFilter::capacity], 1,
                        overpotential_v_ / count_},
            .value = voltages_v_[cell] / count_,
            .variance = stretches_per_fresh_error *
                        (squared(averaged_error_v) + squared(slope.value * charge_model_error) +
                         squared(slope.error) * mean_square_charge)};
}

}  // namespace cellkeeper
