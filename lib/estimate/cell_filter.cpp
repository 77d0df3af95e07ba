#include "estimate/cell_filter.hpp"

#include <algorithm>
#include <cmath>

namespace cellkeeper {
namespace {

constexpr double per_month = 1.0 / 30;

/// Standard deviations of a cell that we know nothing about.
constexpr CellFilter::Row prior{0.0005, 0.01 * per_month, 0.0007, 0.002, 0.2, 0.15};
constexpr double unknown_lead = 0.03;

/// How far each quantity wanders in a day. Self-discharge follows the seasons.
constexpr CellFilter::Row wander{0.00003, 0.0003 * per_month, 0.0001, 0, 0.002, 0.004};
constexpr double bias_lasts_days = 10;

// When clues keep missing the prediction, a leak or a bleeder fault of this size may have begun.
constexpr double new_leak = 0.012 * per_month;
constexpr double new_gain_error = 0.4;

/// No real cell has a larger value of any of the filter's quantities.
constexpr CellFilter::Row largest{2, 1, 2, 2, 10, 10};

}  // namespace

CellFilter::CellFilter() : Kalman(prior) {}

CellFilter CellFilter::after_a_change() {
    CellFilter filter;
    filter.widen_to(drift, new_leak);
    return filter;
}

void CellFilter::age(double days, double bias) {
    add(lead, days, drift);
    for (const Quantity quantity : {lead, drift, profile_offset}) {
        widen(quantity, squared(wander[quantity]) * days);
    }
    for (const Quantity quantity : {pack_gain_error, own_gain_error}) {
        widen(quantity, std::clamp(squared(prior[quantity]) - variance(quantity), 0.0,
                                   squared(wander[quantity]) * days));
    }
    const double kept = std::exp(-days / bias_lasts_days);
    scale(profile_bias, kept);
    widen(profile_bias, squared(bias) * (1 - squared(kept)));
}

void CellFilter::take_bled(double own, double median_cells) {
    shift(lead, median_cells - own);
    add(lead, median_cells - own, pack_gain_error);
    add(lead, -own, own_gain_error);
}

void CellFilter::revise_lead(double change) {
    shift(lead, change);
    shift(profile_offset, -change);
}

void CellFilter::release_lead() {
    widen({1, 0, -1}, std::max(0.0, squared(unknown_lead) - variance(lead)));
}

void CellFilter::restart_position() {
    reset(lead, mean(lead), squared(prior[lead]));
    reset(profile_offset, -mean(lead), squared(prior[profile_offset]));
    reset(profile_bias, 0, squared(prior[profile_bias]));
}

/// Faults only ever make a cell lose charge or keep it. None makes it gain any.
void CellFilter::doubt(double surprise) {
    widen(lead, squared(surprise));
    if (surprise < 0 || mean(drift) < -new_leak) {
        widen_to(drift, new_leak);
    }
    if (surprise > 0 || mean(own_gain_error) < -new_gain_error) {
        widen_to(own_gain_error, new_gain_error);
    }
}

bool CellFilter::is_possible() const {
    return is_within(largest);
}

void CellFilter::widen_to(Quantity quantity, double deviation) {
    widen(quantity, std::max(0.0, squared(deviation) - variance(quantity)));
}

}  // namespace cellkeeper
