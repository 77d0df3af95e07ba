#include "control/scatter.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

namespace cellkeeper {
namespace {

/// Ripple can beat slowly against the polls, so the readings must span about half a minute.
constexpr std::size_t readings_needed = 32;
constexpr Duration least_spacing = 900ms;
constexpr Duration least_lifetime = 4min;

/// Just above the noise of a sound monitor.
constexpr double small_step_v = 0.0025;
/// More than a cell falls between two pauses by being bled.
constexpr double large_step_v = 0.008;
/// Over a longer time, a cell near full does run ahead and fall back.
constexpr Duration longest_swing = 10s;

/// Once this many steps are known, a single odd one counts as a real change and not as scatter.
constexpr std::size_t steps_to_excuse_one = 4;
constexpr double standard_errors = 2;

double average_of(std::span<const double> values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

std::vector<double> steps_between(std::span<const double> from_v, std::span<const double> to_v) {
    std::vector<double> steps_v(to_v.size());
    std::ranges::transform(to_v, from_v, steps_v.begin(), std::minus{});
    return steps_v;
}

/// One current flows through all cells, so they rise or fall together.
bool move_apart(std::span<const double> from_v, std::span<const double> to_v, double limit_v) {
    const auto [least_v, most_v] = std::ranges::minmax(steps_between(from_v, to_v));
    return std::min(most_v, -least_v) > limit_v;
}

/// Whether a cell goes one way and then the other, against the mean of all.
bool swings(std::span<const double> first_v, std::span<const double> second_v,
            std::span<const double> third_v) {
    const std::vector<double> there_v = steps_between(first_v, second_v);
    const std::vector<double> back_v = steps_between(second_v, third_v);
    const double mean_there_v = average_of(there_v);
    const double mean_back_v = average_of(back_v);
    for (std::size_t cell = 0; cell < there_v.size(); ++cell) {
        const auto [down_v, up_v] =
            std::minmax({there_v[cell] - mean_there_v, back_v[cell] - mean_back_v});
        if (std::min(up_v, -down_v) > large_step_v) {
            return true;
        }
    }
    return false;
}

}  // namespace

Scatter::Scatter(Duration poll_interval)
    : lifetime_(std::max(least_lifetime, 2 * static_cast<int>(readings_needed) * poll_interval)) {}

void Scatter::observe(std::span<const double> voltages_v, Instant now) {
    if (unbroken_ > 0 && now - readings_.back().at < least_spacing) {
        return;
    }
    if (!readings_.empty()) {
        is_suspected_ = is_restless(voltages_v, now);
        // Across a gap in the readings only large scatter shows, so a calm step is not recorded.
        if (unbroken_ > 0 || is_suspected_) {
            restless_ <<= 1;
            restless_[0] = is_suspected_;
            ++steps_seen_;
        }
    }
    ++unbroken_;
    readings_.push_back({{voltages_v.begin(), voltages_v.end()}, now});
    while (readings_.size() > readings_needed || now - readings_.front().at > lifetime_) {
        readings_.pop_front();
    }
}

void Scatter::forget() {
    interrupt();
    is_suspected_ = false;
    readings_.clear();
    restless_.reset();
    steps_seen_ = 0;
}

bool Scatter::is_present() const {
    return restless_.count() > (steps_seen_ < steps_to_excuse_one ? 0U : 1U);
}

bool Scatter::is_restless(std::span<const double> voltages_v, Instant now) const {
    const std::span<const double> last_v = readings_.back().voltages_v;
    if (move_apart(last_v, voltages_v, unbroken_ > 0 ? small_step_v : large_step_v)) {
        return true;
    }
    if (std::min(unbroken_, readings_.size()) < 2) {
        return false;
    }
    const Reading& earlier = readings_[readings_.size() - 2];
    // A slow beat may show only over two steps, but one odd step must not count twice.
    return now - earlier.at <= longest_swing &&
           (swings(earlier.voltages_v, last_v, voltages_v) ||
            (!is_suspected_ && move_apart(earlier.voltages_v, voltages_v, small_step_v)));
}

std::optional<std::vector<double>> Scatter::certain_voltages_v() const {
    if (readings_.size() < readings_needed) {
        return std::nullopt;
    }
    constexpr auto count = static_cast<double>(readings_needed);
    std::vector<double> means_v(readings_.back().voltages_v.size());
    for (const Reading& reading : readings_) {
        for (std::size_t cell = 0; cell < means_v.size(); ++cell) {
            means_v[cell] += reading.voltages_v[cell] / count;
        }
    }
    const auto lowest =
        static_cast<std::size_t>(std::ranges::min_element(means_v) - means_v.begin());
    // The mean lags, and must not hold a pack above its start voltage that has fallen since.
    const double fall_v = average_of(means_v) - average_of(readings_.back().voltages_v);

    std::vector<double> certain_v(means_v.size(), means_v[lowest] - std::max(fall_v, 0.0));
    for (std::size_t cell = 0; cell < means_v.size(); ++cell) {
        // A cell that has dropped by more than any ripple has lost the lead that its mean shows.
        constexpr double beyond_ripple_v = 0.05;
        if (means_v[cell] - readings_.back().voltages_v[cell] - fall_v > beyond_ripple_v) {
            continue;
        }
        const double lead_v = means_v[cell] - means_v[lowest];
        double squares = 0;
        for (const Reading& reading : readings_) {
            squares += std::pow(reading.voltages_v[cell] - reading.voltages_v[lowest] - lead_v, 2);
        }
        const double standard_error_v = std::sqrt(squares / (count - 1) / count);
        certain_v[cell] += std::max(lead_v - standard_errors * standard_error_v, 0.0);
    }
    return certain_v;
}

}  // namespace cellkeeper
