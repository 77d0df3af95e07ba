#include "estimate/cell_filter.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cellkeeper {
namespace {

constexpr double days_per_month = 30;

/// Standard deviations of a pack that we know nothing about.
constexpr CellFilter::Weights prior{0.03, 0.01 / days_per_month, 0.015, 0.002, 0.1};

/// How far each quantity wanders in a day. Self-discharge follows the seasons.
constexpr CellFilter::Weights wander{0.0001, 0.0003 / days_per_month, 0.0002, 0.00005, 0.002};

/// No cell differs by more.
constexpr CellFilter::Weights largest{2, 1, 1, 1, 10};

double dot(const CellFilter::Weights& left, const CellFilter::Weights& right) {
    return std::inner_product(left.begin(), left.end(), right.begin(), 0.0);
}

}  // namespace

CellFilter::CellFilter() {
    for (std::size_t row = 0; row < quantities; ++row) {
        covariances_[row][row] = squared(prior[row]);
    }
}

double CellFilter::mean(const Weights& weights) const {
    return dot(weights, means_);
}

double CellFilter::variance(const Weights& weights) const {
    double sum = 0;
    for (std::size_t row = 0; row < quantities; ++row) {
        sum += weights[row] * dot(covariances_[row], weights);
    }
    return std::max(sum, 0.0);
}

void CellFilter::age(double days) {
    means_[lead] += means_[drift] * days;
    for (std::size_t other = 0; other < quantities; ++other) {
        covariances_[lead][other] += covariances_[drift][other] * days;
    }
    for (std::size_t other = 0; other < quantities; ++other) {
        covariances_[other][lead] += covariances_[other][drift] * days;
        covariances_[other][other] += squared(wander[other]) * days;
    }
}

void CellFilter::correct(const Weights& weights, double surprise, double noise_variance) {
    Weights shared{};
    for (std::size_t row = 0; row < quantities; ++row) {
        shared[row] = dot(covariances_[row], weights);
    }
    const double surprise_variance = dot(shared, weights) + noise_variance;
    for (std::size_t row = 0; row < quantities; ++row) {
        const double gain = shared[row] / surprise_variance;
        means_[row] += gain * surprise;
        for (std::size_t column = 0; column <= row; ++column) {
            covariances_[column][row] = covariances_[row][column] -= gain * shared[column];
        }
    }
}

/// Takes two standard deviations either way as the lead's range, and cuts off its top.
void CellFilter::cap_lead(double most) {
    const double deviation = std::sqrt(variance(lead));
    const double overshoot = mean(lead) + 2 * deviation - most;
    if (overshoot <= 0) {
        return;
    }
    const double narrowed = std::max(deviation - overshoot / 4, overshoot / 4);
    const double kept_drift_share = std::min(1.0, narrowed / deviation);
    // A cell that has fallen behind against expectation has drifted there.
    means_[drift] += covariances_[lead][drift] / variance(lead) * std::min(0.0, most - mean(lead));
    means_[lead] = most - 2 * narrowed;
    for (std::size_t other = 0; other < quantities; ++other) {
        covariances_[other][lead] = covariances_[lead][other] *= kept_drift_share;
    }
    covariances_[lead][lead] = squared(narrowed);
}

void CellFilter::save(std::span<double> means, std::span<double> covariances) const {
    std::ranges::copy(means_, means.begin());
    auto term = covariances.begin();
    for (std::size_t row = 0; row < quantities; ++row) {
        for (std::size_t column = row; column < quantities; ++column) {
            *term++ = covariances_[row][column];
        }
    }
}

bool CellFilter::load(std::span<const double> means, std::span<const double> covariances) {
    std::ranges::copy(means, means_.begin());
    auto term = covariances.begin();
    for (std::size_t row = 0; row < quantities; ++row) {
        for (std::size_t column = row; column < quantities; ++column) {
            covariances_[column][row] = covariances_[row][column] = *term++;
        }
    }
    return is_possible();
}

bool CellFilter::is_possible() const {
    bool possible = true;
    for (std::size_t row = 0; row < quantities; ++row) {
        const double own = covariances_[row][row];
        possible = possible && std::abs(means_[row]) <= largest[row] && own > 0 &&
                   own <= squared(largest[row]);
        for (std::size_t column = 0; column < row; ++column) {
            possible = possible &&
                       squared(covariances_[row][column]) <= own * covariances_[column][column];
        }
    }
    return possible;
}

}  // namespace cellkeeper
