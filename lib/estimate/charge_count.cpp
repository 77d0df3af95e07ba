#include "estimate/charge_count.hpp"

#include <algorithm>
#include <cmath>

namespace cellkeeper {
namespace {

constexpr std::size_t charge_row = 0;
constexpr std::size_t offset_row = 1;
constexpr std::size_t gain_row = 2;

constexpr double variance_of(double error) {
    return error * error;
}

/// The variance of a state of charge that may be anywhere from 0 to 1.
constexpr double anywhere_variance = 1.0 / 12;
constexpr double offset_prior_variance = variance_of(0.003);
constexpr double gain_prior_variance = variance_of(0.1);

// Random walks.
constexpr double charge_variance_per_hour = variance_of(0.001) / 24;
constexpr double charge_variance_per_capacity = variance_of(0.004);
constexpr double offset_variance_per_hour = variance_of(2e-5) / 24;
constexpr double gain_variance_per_hour = variance_of(0.02) / (365 * 24);

constexpr double greatest_offset_rate = 0.05;
constexpr double least_gain = 0.5;
constexpr double greatest_gain = 2.5;

/// The share of a sighting's variance that is systematic, and does not average away.
constexpr double persistent_share = 0.75;
/// Less for a capacity, since its two sightings' errors partly cancel.
constexpr double persistent_share_of_gain = 0.5;
constexpr double unexplained_share = 0.2;
constexpr double creeping_share = 0.1;
/// An error in the count may have built up from a current offset over this many hours.
constexpr double hours_to_miss_by_offset = 150;

/// How much of a sighting's precision is new information, for a quantity with this variance.
double precision_taken(double variance, double error, double novelty, double persistent) {
    const double known = 1 / variance;
    const double offered = 1 / variance_of(error);
    return std::min(std::max(offered - known, novelty * offered), offered / persistent - known);
}

}  // namespace

ChargeCount::ChargeCount() {
    covariance_[charge_row][charge_row] = anywhere_variance;
    covariance_[offset_row][offset_row] = offset_prior_variance;
    covariance_[gain_row][gain_row] = gain_prior_variance;
}

void ChargeCount::spread() {
    const Row effect{1, -pending_hours_ * means_.gain, pending_charge_};
    Row with_charge{};
    double variance = charge_variance_per_hour * pending_hours_ +
                      charge_variance_per_capacity * std::abs(pending_charge_);
    for (std::size_t i = 0; i < size; ++i) {
        for (std::size_t j = 0; j < size; ++j) {
            with_charge[i] += covariance_[i][j] * effect[j];
        }
        variance += effect[i] * with_charge[i];
    }
    // The state of charge lies between 0 and 1, so its variance is capped too.
    const double shrink =
        variance > anywhere_variance ? std::sqrt(anywhere_variance / variance) : 1;
    for (const std::size_t i : {offset_row, gain_row}) {
        covariance_[charge_row][i] = covariance_[i][charge_row] = with_charge[i] * shrink;
    }
    covariance_[charge_row][charge_row] = std::min(variance, anywhere_variance);
    covariance_[offset_row][offset_row] += offset_variance_per_hour * pending_hours_;
    covariance_[gain_row][gain_row] += gain_variance_per_hour * pending_hours_;
    pending_charge_ = pending_hours_ = 0;
}

void ChargeCount::correct(const ChargeSighting& sighting, double novelty) {
    const Row leverage = covariance_[charge_row];
    const double taken =
        precision_taken(leverage[charge_row], sighting.error, novelty, persistent_share);
    if (taken <= 0) {
        return;
    }
    const double weight = 1 / (leverage[charge_row] + 1 / taken);
    shift(weight * (sighting.state_of_charge - means_.state_of_charge));
    for (std::size_t i = 0; i < size; ++i) {
        for (std::size_t j = 0; j < size; ++j) {
            const bool is_gain_variance = i == gain_row && j == gain_row;
            covariance_[i][j] -= is_gain_variance ? 0 : leverage[i] * leverage[j] * weight;
        }
    }
}

void ChargeCount::correct(const GainSighting& sighting, double novelty) {
    double& variance = covariance_[gain_row][gain_row];
    const double miss = sighting.gain - means_.gain;
    // If sightings keep disagreeing with the capacity, it has changed: widen its variance.
    const double unexplained = variance_of(miss) - variance_of(sighting.error) - variance;
    variance += novelty * unexplained_share * std::clamp(unexplained, 0.0, gain_prior_variance);

    const double taken =
        precision_taken(variance, sighting.error, novelty, persistent_share_of_gain);
    // Repeated sightings add no certainty, but over some cycles they outweigh the rated capacity.
    const double pull = std::max(taken, novelty * creeping_share / variance_of(sighting.error));
    means_.gain =
        std::clamp(sighting.gain - miss / (1 + pull * variance), least_gain, greatest_gain);
    const double kept = 1 / (1 + std::max(0.0, taken) * variance);
    for (const std::size_t i : {charge_row, offset_row}) {
        covariance_[i][gain_row] = covariance_[gain_row][i] *= kept;
    }
    variance *= kept;
}

void ChargeCount::confine(double bound) {
    shift((bound - means_.state_of_charge) / covariance_[charge_row][charge_row]);
}

void ChargeCount::shift(double pull) {
    const Row& leverage = covariance_[charge_row];
    means_.state_of_charge += leverage[charge_row] * pull;
    means_.offset_rate = std::clamp(means_.offset_rate + leverage[offset_row] * pull,
                                    -greatest_offset_rate, greatest_offset_rate);
}

void ChargeCount::doubt(double miss) {
    widen(miss);
    double& offset = covariance_[offset_row][offset_row];
    double& gain = covariance_[gain_row][gain_row];
    offset = std::max(offset, std::min(offset + variance_of(miss / hours_to_miss_by_offset),
                                       offset_prior_variance));
    gain = std::max(gain, std::min(gain + variance_of(miss / 2), 2 * gain_prior_variance));
}

void ChargeCount::widen(double error) {
    double& variance = covariance_[charge_row][charge_row];
    variance = std::max(variance, std::min(variance + variance_of(error), anywhere_variance));
}

void ChargeCount::place(const ChargeSighting& sighting) {
    means_.state_of_charge = sighting.state_of_charge;
    for (std::size_t i = 0; i < size; ++i) {
        covariance_[charge_row][i] = covariance_[i][charge_row] = 0;
    }
    covariance_[charge_row][charge_row] = std::min(variance_of(sighting.error), anywhere_variance);
}

double ChargeCount::error() const {
    return std::sqrt(covariance_[charge_row][charge_row]);
}

double ChargeCount::offset_error() const {
    return std::sqrt(covariance_[offset_row][offset_row]);
}

double ChargeCount::gain_error() const {
    return std::sqrt(covariance_[gain_row][gain_row]);
}

std::vector<double> ChargeCount::covariances() const {
    const auto& [first, second, third] = covariance_;
    return {first[0], first[1], first[2], second[1], second[2], third[2]};
}

bool ChargeCount::restore(const Means& means, std::span<const double> covariances) {
    if (covariances.size() != size * (size + 1) / 2) {
        return false;
    }
    const auto& c = covariances;
    const double minor = c[0] * c[3] - c[1] * c[1];
    const double determinant =
        minor * c[5] + 2 * c[1] * c[2] * c[4] - c[0] * c[4] * c[4] - c[3] * c[2] * c[2];
    const bool is_covariance = c[0] > 0 && minor > 0 && determinant > 0 &&
                               std::ranges::all_of(c, [](double x) { return std::abs(x) < 1; });
    const bool is_a_share = means.state_of_charge >= 0 && means.state_of_charge <= 1;
    const bool is_possible = (is_a_share || !is_known(means.state_of_charge)) &&
                             std::abs(means.offset_rate) <= 1.001 * greatest_offset_rate &&
                             means.gain >= 0.999 * least_gain &&
                             means.gain <= 1.001 * greatest_gain;
    if (!is_covariance || !is_possible) {
        return false;
    }
    means_ = means;
    covariance_ = {{{c[0], c[1], c[2]}, {c[1], c[3], c[4]}, {c[2], c[4], c[5]}}};
    pending_charge_ = pending_hours_ = 0;
    return true;
}

}  // namespace cellkeeper
