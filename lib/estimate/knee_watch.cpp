#include "estimate/knee_watch.hpp"

#include <algorithm>
#include <cmath>
#include <ranges>

namespace cellkeeper {
namespace {

// Charges are shares of the capacity.
constexpr double trace_spacing = 0.0001;
constexpr double trace_length = 0.03;
constexpr double shortest_run = 0.01;
constexpr double reversal = 0.002;
constexpr double fresh_progress = 0.001;
constexpr double widest_two_sided = 0.004;

constexpr double well_into_knee_v = 0.025;
constexpr double approaching_knee_v = 0.010;
constexpr double slowest_watched_rate_per_h = 0.01;
constexpr Duration longest_stay = 20min;

constexpr double reading_error_v = 0.001;
constexpr double overpotential_error = 0.25;
constexpr double least_lag_error = 0.0001;
constexpr double relative_lag_error = 0.2;

}  // namespace

std::span<const Clue> KneeWatch::observe(const CellsReading& reading,
                                         std::span<const CellFilter> cells) {
    charge_ += reading.moved;
    const bool charging = reading.moved > 0;
    if (charging && !reading.voltages_v.empty()) {
        record(reading, cells);
    }
    watching_ = has_long_run() &&
                reading.moved > slowest_watched_rate_per_h * to_hours(reading.elapsed) &&
                reading.highest_v - reading.overpotential_v > knee_v_ - approaching_knee_v;

    clues_.clear();
    if (time_in_knee_) {
        *time_in_knee_ += reading.elapsed;
        if (!charging || *time_in_knee_ >= longest_stay) {
            for (std::size_t cell = 0; cell < cells.size(); ++cell) {
                clues_.push_back(clue_for(latest_v_[cell], cells[cell]));
            }
            time_in_knee_.reset();
            reported_charge_ = trace_.back().charge;
        }
    }
    if (!trace_.empty() && charge_ < trace_.back().charge - reversal) {
        forget();
    }
    return clues_;
}

void KneeWatch::forget() {
    trace_.clear();
    time_in_knee_.reset();
    reported_charge_.reset();
}

bool KneeWatch::has_long_run() const {
    return !trace_.empty() && charge_ - trace_.front().charge >= shortest_run;
}

void KneeWatch::record(const CellsReading& reading, std::span<const CellFilter> cells) {
    latest_v_.resize(cells.size());
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
        latest_v_[cell] = reading.voltages_v[cell] - cells[cell].mean(CellFilter::offset) -
                          reading.overpotential_v * (1 + cells[cell].mean(CellFilter::resistance));
    }
    const double leader_v = std::ranges::max(latest_v_);

    // The last point always moves up to now; it stays once it is far enough from the one before.
    while (!trace_.empty() && trace_.back().charge >= charge_) {
        trace_.pop_back();
    }
    if (trace_.size() >= 2 &&
        trace_.back().charge - trace_[trace_.size() - 2].charge < trace_spacing) {
        trace_.pop_back();
    }
    trace_.push_back({charge_, leader_v, reading.overpotential_v});
    while (trace_.size() > 2 && charge_ - trace_[1].charge > trace_length) {
        trace_.pop_front();
    }

    // Cold cells under a high current reach the knee's voltage anywhere on the plateau.
    const bool in_knee = leader_v > knee_v_ + well_into_knee_v &&
                         reading.state_of_charge + 3 * reading.uncertainty > 0.85 &&
                         has_long_run() &&
                         (!reported_charge_ || charge_ - *reported_charge_ >= fresh_progress);
    time_in_knee_ = in_knee ? std::optional(time_in_knee_.value_or(Duration{})) : std::nullopt;
}

Clue KneeWatch::clue_for(double voltage_v, const CellFilter& cell) const {
    const double doubt_v =
        reading_error_v + std::sqrt(cell.variance({0, 0, 0, 1, trace_.back().overpotential_v}));
    const double least =
        lag_of(voltage_v, doubt_v, 1).value_or(trace_.back().charge - trace_.front().charge);
    const auto likeliest = lag_of(voltage_v, doubt_v, 0);
    const auto most = lag_of(voltage_v, doubt_v, -1);
    if (!likeliest || !most || *most - least > widest_two_sided || voltage_v < knee_v_) {
        return {.weights = CellFilter::lead_only,
                .value = -least * (1 - relative_lag_error),
                .is_upper_bound = true};
    }
    return {.weights = CellFilter::lead_only,
            .value = -*likeliest,
            .variance = squared((*most - least) / 2) + squared(least_lag_error) +
                        squared(relative_lag_error * *likeliest)};
}

/// How much charge ago the leader was last at this voltage, moved to one `side` by all that is in
/// doubt. Empty if that is before the trace.
std::optional<double> KneeWatch::lag_of(double voltage_v, double doubt_v, double side) const {
    const Point& now = trace_.back();
    double later_gap_v = 0;
    double later_charge = now.charge;
    for (const Point& point : std::ranges::reverse_view(trace_)) {
        const double error_v =
            doubt_v + overpotential_error * std::abs(point.overpotential_v - now.overpotential_v);
        const double gap_v = point.leader_v - (voltage_v + side * error_v);
        if (gap_v <= 0) {
            const double share = later_gap_v > 0 ? later_gap_v / (later_gap_v - gap_v) : 0;
            return now.charge - std::lerp(later_charge, point.charge, share);
        }
        later_gap_v = gap_v;
        later_charge = point.charge;
    }
    return std::nullopt;
}

}  // namespace cellkeeper
