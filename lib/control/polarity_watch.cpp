#include "control/polarity_watch.hpp"

#include <algorithm>
#include <cmath>

namespace cellkeeper {
namespace {

/// Each step of the current is one vote on the polarity. Votes for the right polarity are saved up,
/// to most_credit.
constexpr int enough_evidence = 4;
constexpr int most_credit = 12;

constexpr double least_step_rate = 0.05;  // of the capacity, per hour
constexpr double least_response_v = 0.002;
constexpr Duration longest_step = 3min;

constexpr double least_trend_rate = 0.02;
constexpr double trend_v = 0.05;
constexpr double steady_share = 0.9;
constexpr double steady_temperature_k = 2;
constexpr Duration relaxation_time = 20min;

}  // namespace

void PolarityWatch::observe(const Reading& reading) {
    if (is_known(reading.current_a)) {
        judge_step(reading);
        judge_trend(reading);
        earlier_ = {earlier_[1], reading};
    }
}

/// The current is a mean, and may show a step one poll after the voltage. So this compares with the
/// poll before the last. The step must be a large part of the current, or ripple could outweigh it.
void PolarityWatch::judge_step(const Reading& reading) {
    const auto& [before, last] = earlier_;
    const double step_a = reading.current_a - before.current_a;
    const double step_v = reading.cell_v - before.cell_v;
    const double least_a =
        std::max({least_step_rate * capacity_ah_, std::abs(reading.current_a) / 2,
                  std::abs(before.current_a) / 2});
    if (std::abs(step_a) >= least_a && std::abs(last.current_a - before.current_a) < least_a / 2 &&
        std::abs(step_v) >= least_response_v && reading.at - before.at <= longest_step) {
        weigh(step_a * step_v < 0 ? 1 : -1);
    }
}

/// Cells also rise in discharge while they recover from a heavier load, or warm up. So the current
/// must not have eased, the temperature must be steady, and the rise must not be dying away.
void PolarityWatch::judge_trend(const Reading& reading) {
    const double fading = std::exp(-std::max(to_seconds(reading.at - earlier_[1].at), 0.0) /
                                   to_seconds(relaxation_time));
    recent_charge_a_ = std::max(reading.current_a, fading * recent_charge_a_);
    recent_discharge_a_ = std::max(-reading.current_a, fading * recent_discharge_a_);
    const double recent_a = reading.current_a > 0 ? recent_charge_a_ : recent_discharge_a_;
    if (std::abs(reading.current_a) <
        std::max(steady_share * recent_a, least_trend_rate * capacity_ah_)) {
        stretch_.reset();
        return;
    }
    if (!stretch_ || std::abs(reading.current_a) < steady_share * stretch_->strongest_a ||
        stretch_->start.current_a * reading.current_a < 0 ||
        reading.at - earlier_[1].at > longest_step ||
        std::abs(reading.temperature_c - stretch_->start.temperature_c) > steady_temperature_k) {
        stretch_ = {reading};
        return;
    }
    stretch_->strongest_a = std::max(stretch_->strongest_a, std::abs(reading.current_a));
    const Reading start = stretch_->start;
    const double against_v = (start.cell_v - reading.cell_v) * (reading.current_a > 0 ? 1 : -1);
    const std::optional<Instant> half_way_at = stretch_->half_way_at;
    if (against_v <= -trend_v) {
        weigh(-enough_evidence);
        stretch_ = {reading};
    } else if (against_v >= trend_v && half_way_at) {
        const bool dies_away = 4 * (reading.at - *half_way_at) > 5 * (*half_way_at - start.at);
        weigh(dies_away ? 0 : enough_evidence);
        stretch_ = {reading};
    } else if (against_v >= trend_v / 2 && !half_way_at) {
        stretch_->half_way_at = reading.at;
    }
}

void PolarityWatch::weigh(int evidence) {
    evidence_ = std::clamp(evidence_ + evidence, -most_credit, enough_evidence);
    looks_reversed_ = evidence_ >= (looks_reversed_ ? 1 : enough_evidence);
}

}  // namespace cellkeeper
