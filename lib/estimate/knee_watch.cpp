#include "estimate/knee_watch.hpp"

#include <algorithm>
#include <cmath>

#include "estimate/kalman.hpp"
#include "estimate/median.hpp"

namespace cellkeeper {
namespace {

// Charges are shares of the capacity.
constexpr double shortest_run = 0.015;
constexpr double reversal = 0.003;
constexpr double fresh_progress = 0.003;

constexpr double well_into_knee_v = 0.025;
constexpr double approaching_knee_v = 0.015;
constexpr double slowest_watched_rate_per_h = 0.004;
constexpr Duration longest_stay = 90min;

// Readings are averaged against ripple, but not over so long that the knee is blurred.
constexpr Duration smoothing_time = 2min;
constexpr double smoothing_charge = 0.0005;

constexpr double least_noise_v = 0.001;
constexpr double least_lag_error = 0.0001;
constexpr double relative_lag_error = 0.3;
/// Under 1 C, one cell's surface runs so much further ahead than another's.
constexpr double lag_error_per_strain = 0.008;
/// Level cells read differently: by their channels, and by a share of the room that they have left.
constexpr double channel_doubt_v = 0.003;
constexpr double knee_doubt_share = 0.1;
/// The traced knee may be wider than the true one, by what diffuses in as the current tapers.
constexpr double sure_share_of_lag = 0.8;

double middle_of(double first, double second, double third) {
    return std::clamp(third, std::min(first, second), std::max(first, second));
}

}  // namespace

std::span<const Clue> KneeWatch::observe(const CellsReading& reading) {
    clues_.clear();
    charge_ += reading.moved;
    most_charge_ = std::max(most_charge_, charge_);
    since_recorded_ += reading.elapsed;
    const bool charging = reading.moved > slowest_watched_rate_per_h * to_hours(reading.elapsed);
    const bool near_knee = reading.highest_open_v > knee_v_ - approaching_knee_v;
    if (charging && !reading.open_v.empty()) {
        record(reading);
    }
    const bool has_news = !reported_charge_ || charge_ - *reported_charge_ >= fresh_progress;
    watching_ = charging && near_knee && has_long_run() && has_news;

    if (time_in_knee_) {
        *time_in_knee_ += reading.elapsed;
        if (!charging || *time_in_knee_ >= longest_stay) {
            conclude();
        }
    }
    if (charge_ < most_charge_ - reversal) {
        std::vector<Clue> clues = std::move(clues_);
        forget();
        clues_ = std::move(clues);
    }
    return clues_;
}

bool KneeWatch::has_long_run() const {
    return charge_ >= shortest_run;
}

void KneeWatch::record(const CellsReading& reading) {
    if (reading.highest_open_v < shape_.foot_v() - 0.02 && !time_in_knee_) {
        earlier_v_[0].clear();
        shape_.pass(reading.highest_open_v, charge_);
        return;
    }
    smooth(reading);
    const double leader_v = std::ranges::max(smoothed_v_);
    shape_.pass(leader_v, charge_);
    drop_error_v_ = reading.drop_error_v;
    strain_ = std::abs(reading.strain);

    // Cold cells under a high current reach the knee's voltage anywhere on the plateau.
    const double sure_v = leader_v - 2 * (drop_error_v_ + noise_v_) - 0.08 * strain_;
    const bool in_knee = sure_v > knee_v_ + well_into_knee_v &&
                         reading.state_of_charge + 3 * reading.uncertainty > 0.6 &&
                         has_long_run() &&
                         (!reported_charge_ || charge_ - *reported_charge_ >= fresh_progress);
    time_in_knee_ = in_knee ? std::optional(time_in_knee_.value_or(Duration{})) : std::nullopt;
}

/// The middle one of three scans, so that no single scan counts, and then a running mean.
void KneeWatch::smooth(const CellsReading& reading) {
    auto& [older_v, newer_v] = earlier_v_;
    double renewal = std::min(1.0, to_seconds(since_recorded_) / to_seconds(smoothing_time) +
                                       (charge_ - recorded_charge_) / smoothing_charge);
    if (older_v.empty()) {
        // Seed the history with level cells on the plateau, so that one scan cannot count alone.
        older_v = newer_v = smoothed_v_ =
            std::vector(reading.open_v.size(), std::min(reading.typical_open_v, shape_.foot_v()));
        renewal = 1;
    }
    renewal = std::max(renewal, 0.0);
    for (std::size_t cell = 0; cell < smoothed_v_.size(); ++cell) {
        const double middle_v = middle_of(older_v[cell], newer_v[cell], reading.open_v[cell]);
        smoothed_v_[cell] += renewal * (middle_v - smoothed_v_[cell]);
    }
    std::swap(older_v, newer_v);
    newer_v.assign(reading.open_v.begin(), reading.open_v.end());
    // Ripple goes with the current, which has tapered since the scatter was measured.
    noise_v_ = std::max(least_noise_v, reading.scatter_v * std::sqrt(renewal / 4));
    since_recorded_ = {};
    recorded_charge_ = charge_;
}

void KneeWatch::conclude() {
    shape_.finish(std::ranges::max(smoothed_v_));
    std::vector<double> voltages_v = smoothed_v_;
    const double typical_lag = shape_.lag_at(median_of(voltages_v));
    for (const double voltage_v : smoothed_v_) {
        clues_.push_back(clue_for(voltage_v, typical_lag));
    }
    time_in_knee_.reset();
    reported_charge_ = charge_;
}

Clue KneeWatch::clue_for(double voltage_v, double typical_lag) const {
    const double lag = shape_.lag_at(voltage_v);
    const double error_v = std::hypot(noise_v_, drop_error_v_);
    const double doubt_v = channel_doubt_v + knee_doubt_share * shape_.room_v(voltage_v);
    const double strain_error = lag_error_per_strain * strain_;
    if (voltage_v < knee_v_ + 0.05 * strain_) {
        const double least_lag = shape_.lag_at(voltage_v + doubt_v + 2 * error_v);
        return {.value = -std::max(0.0, sure_share_of_lag * least_lag - strain_error),
                .is_upper_bound = true};
    }
    const double charge_per_v = shape_.charge_per_v(voltage_v);
    return {.value = -lag,
            .variance = squared(charge_per_v * error_v) + squared(least_lag_error) +
                        squared(strain_error / 3) +
                        squared(relative_lag_error * std::min(lag, std::abs(lag - typical_lag))),
            .doubt = std::hypot(shape_.charge_per_v(std::ranges::max(smoothed_v_)) * doubt_v,
                                strain_error / 2)};
}

}  // namespace cellkeeper
