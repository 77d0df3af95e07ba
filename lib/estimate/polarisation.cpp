#include "estimate/polarisation.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace cellkeeper {
namespace {

using Branches = Polarisation::Branches;

constexpr double fast_branch_s = 25;
constexpr double slow_branch_s = 300;
constexpr double lingering_s = 1800;

// LFP's branches lie 10 mV further out at C/30 than at rest, of which resistance explains 3 or 4.
// The remainder is taken to saturate.
constexpr double lfp_lingering_v = 0.008;
constexpr double lfp_lingering_rate = 0.01;

// Voltage drops at 1 C, between those of power cells and of storage cells.
constexpr Branches usual_lfp_drops_v{0.06, 0.03, 0.025};
constexpr Branches usual_other_drops_v{0.13, 0.04, 0.06};
constexpr Branches drop_prior_variances{0.06 * 0.06, 0.025 * 0.025, 0.025 * 0.025};
constexpr double least_drop_v = 0.002;
constexpr double greatest_drop_v = 2;

constexpr double resistance_fall_per_k = 0.025;
/// Resistance moves with charge and age, so what was learned fades over this time.
constexpr double drop_memory_s = 48 * 3600.0;
constexpr double step_noise_v = 0.001;

constexpr double least_gathered_rate = 0.025;
constexpr double most_gathered_charge = 0.06;
constexpr double longest_gathering_s = 2 * 3600.0;
constexpr double gathered_noise_v = 0.002;
/// By how much a cell's slope may differ from the curve's, in volts per capacity.
constexpr double unknown_slope_v = 0.1;

// Fitted to the A123 cell from 5 to -15 degrees C. The lag is the rate times some hours, which grow
// with the coldness.
constexpr double diffusing_s = 3600;
constexpr double lag_begins_at_coldness = 1.5;
constexpr double lag_hours_per_coldness = 0.95;
constexpr double greatest_lag = 0.25;

double branch_sum(const Branches& left, const Branches& right) {
    return left[0] * right[0] + left[1] * right[1] + left[2] * right[2];
}

/// 1 - exp(-x), to 2 %, in a fraction of the time.
double settled_share(double x) {
    return 1 - 1 / (1 + x * (1 + x * (0.5 + x * 0.2)));
}

}  // namespace

Polarisation::Polarisation(bool flat_curve)
    : flat_curve_(flat_curve), drops_v_(flat_curve ? usual_lfp_drops_v : usual_other_drops_v) {
    for (std::size_t i = 0; i < branch_count; ++i) {
        covariance_[i][i] = drop_prior_variances[i];
    }
}

Polarisation::Glitch Polarisation::judge(const Step& step) {
    const double expected_v = coldness_ * drops_v_[0] * (step.rate - rates_[0]);
    const double seen_v = step.voltage_v - last_v_ - step.open_change_v;
    if (std::exchange(blamed_last_, false)) {
        return Glitch::none;
    }
    Glitch glitch = Glitch::none;
    if (std::abs(expected_v) > 0.1 && std::abs(seen_v) < 0.1 * std::abs(expected_v)) {
        glitch = Glitch::current;
    } else if (std::abs(seen_v - expected_v) > 0.05 + 2 * std::abs(expected_v)) {
        glitch = Glitch::voltage;
    }
    blamed_last_ = glitch != Glitch::none;
    return glitch;
}

Polarisation::Change Polarisation::change_in(const Step& step) const {
    return {.rates = {step.rate - rates_[0],
                      (step.rate - rates_[1]) * settled_share(step.seconds / fast_branch_s),
                      (step.rate - rates_[2]) * settled_share(step.seconds / slow_branch_s)},
            .voltage_v = step.voltage_v - last_v_ - step.open_change_v,
            .open_v = step.open_change_v,
            .seconds = step.seconds,
            .moved = std::abs(step.rate) * step.seconds / 3600};
}

void Polarisation::advance(const Step& step) {
    const Change change = change_in(step);
    unlearned_s_ += step.seconds;
    // Learn only while the current changes. At a steady current, noise would pull the resistance
    // towards zero.
    const bool stirred = std::abs(change.rates[0]) > 0.02 || std::abs(step.rate - rates_[2]) > 0.05;
    if (step.in_knee || !is_known(change.voltage_v)) {
        gathered_ = {};
    } else if (stirred) {
        learn(change, 0);
        gathered_ = {};
    } else {
        gather(change);
    }
    std::ranges::transform(rates_, change.rates, rates_.begin(), std::plus{});
    lingering_rate_ += (step.rate - lingering_rate_) * step.seconds / (step.seconds + lingering_s);
    diffusing_rate_ += (step.rate - diffusing_rate_) * step.seconds / (step.seconds + diffusing_s);
    if (unsettled_ > 0.001) {
        unsettled_ *= 1 - settled_share(step.seconds / (2 * slow_branch_s));
        peak_rate_ = std::max(peak_rate_, std::min(std::abs(step.rate), 1.0));
    }
    last_v_ = step.voltage_v;
}

/// Under a clear sky and a steady load the current never steps, but it does change over the hours.
void Polarisation::gather(const Change& change) {
    std::ranges::transform(gathered_.rates, change.rates, gathered_.rates.begin(), std::plus{});
    gathered_.voltage_v += change.voltage_v;
    gathered_.open_v += change.open_v;
    gathered_.seconds += change.seconds;
    gathered_.moved += change.moved;
    if (std::abs(gathered_.rates[0]) > least_gathered_rate) {
        learn(gathered_, gathered_noise_v + unknown_slope_v * gathered_.moved);
        gathered_ = {};
    } else if (gathered_.moved > most_gathered_charge || gathered_.seconds > longest_gathering_s) {
        gathered_ = {};
    }
}

void Polarisation::learn(const Change& change, double extra_noise_v) {
    const Branches& changes = change.rates;
    const double faded = std::min(1.0, unlearned_s_ / drop_memory_s);
    unlearned_s_ = 0;
    Branches leverage{};
    for (std::size_t i = 0; i < branch_count; ++i) {
        covariance_[i][i] += faded * std::max(0.0, drop_prior_variances[i] - covariance_[i][i]);
        leverage[i] = branch_sum(covariance_[i], changes);
    }
    const double expected_v = branch_sum(drops_v_, changes);
    const double miss_v = change.voltage_v / coldness_ - expected_v;
    // Polarisation from before a gap is still relaxing. Count it as noise, or it would be blamed on
    // the present current.
    const double unseen_v =
        unsettled_ * drops_v_[2] * std::min(1.0, change.seconds / fast_branch_s);
    const double noise_v = step_noise_v + 0.1 * std::abs(expected_v) + std::abs(change.open_v) +
                           2 * unseen_v + extra_noise_v;
    // A miss of many deviations, as at the curve's knees, counts for little.
    const double usual_variance = branch_sum(leverage, changes) + noise_v * noise_v;
    const double weight = 1 / std::max(usual_variance, miss_v * miss_v / 4);
    for (std::size_t i = 0; i < branch_count; ++i) {
        drops_v_[i] =
            std::clamp(drops_v_[i] + leverage[i] * weight * miss_v, least_drop_v, greatest_drop_v);
        for (std::size_t j = 0; j < branch_count; ++j) {
            covariance_[i][j] -= leverage[i] * leverage[j] * weight;
        }
    }
}

void Polarisation::set_temperature(double temperature_c) {
    if (temperature_c > -40 && temperature_c < 85) {
        coldness_ = std::exp(resistance_fall_per_k * (25 - temperature_c));
    }
}

void Polarisation::interrupt() {
    rates_ = {};
    lingering_rate_ = diffusing_rate_ = 0;
    gathered_ = {};
    unsettled_ = 1;
    peak_rate_ = 0;
    last_v_ = unknown;
}

double Polarisation::voltage_v() const {
    return coldness_ * branch_sum(drops_v_, rates_);
}

double Polarisation::lingering_v() const {
    if (flat_curve_) {
        return coldness_ * lfp_lingering_v * lingering_rate_ /
               (std::abs(lingering_rate_) + lfp_lingering_rate);
    }
    // Diffusion has a long tail, which goes with its slow branch.
    return coldness_ * drops_v_.back() / 2 * lingering_rate_;
}

double Polarisation::surface_lag() const {
    const double frost = std::max(0.0, coldness_ - lag_begins_at_coldness);
    const double hours = lag_hours_per_coldness * frost * (1 + frost);
    return flat_curve_ ? std::clamp(-diffusing_rate_ * hours, 0.0, greatest_lag) : 0;
}

double Polarisation::error_v(const Branches& rates) const {
    // Three linear branches are not the whole truth, least of all about the slow part.
    constexpr Branches model_error{0.1, 0.2, 0.5};
    double unlearned_variance = 0;
    double unmodelled_v = unsettled_ * peak_rate_ * 0.5 * (drops_v_[1] + drops_v_[2]);
    for (std::size_t i = 0; i < branch_count; ++i) {
        unlearned_variance += rates[i] * branch_sum(covariance_[i], rates);
        unmodelled_v += model_error[i] * drops_v_[i] * std::abs(rates[i]);
    }
    return coldness_ * std::sqrt(std::max(0.0, unlearned_variance) + unmodelled_v * unmodelled_v);
}

Branches Polarisation::drop_variances() const {
    return {covariance_[0][0], covariance_[1][1], covariance_[2][2]};
}

bool Polarisation::restore(std::span<const double> drops_v, std::span<const double> variances) {
    const auto is_drop = [](double v) { return v >= least_drop_v && v <= greatest_drop_v; };
    const auto is_variance = [](double variance) { return variance >= 0 && variance <= 1; };
    if (drops_v.size() != branch_count || variances.size() != branch_count ||
        !std::ranges::all_of(drops_v, is_drop) || !std::ranges::all_of(variances, is_variance)) {
        return false;
    }
    covariance_ = {};
    for (std::size_t i = 0; i < branch_count; ++i) {
        drops_v_[i] = drops_v[i];
        covariance_[i][i] = variances[i];
    }
    return true;
}

}  // namespace cellkeeper
