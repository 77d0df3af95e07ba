#include "study/home.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include <fmt/core.h>

#include "core/units.hpp"
#include "sim/random.hpp"
#include "text/csv.hpp"

namespace cellkeeper::study {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;

/// The sine of the sun's height at 45 degrees of latitude; 0 at night.
double clear_sky(double time_s) {
    const double declination = 0.409 * season(time_s);
    const double noonward = -std::cos(full_turn * time_s / seconds_per_day);
    return std::max(0.0, std::sin(declination) + std::cos(declination) * noonward) /
           std::numbers::sqrt2;
}

double usual_load(double time_s) {
    const double hour = std::fmod(time_s, seconds_per_day) / 3600;
    const auto peak = [&](double at_h, double width_h) {
        return std::exp(-std::pow((hour - at_h) / width_h, 2));
    };
    return (0.5 + 0.8 * peak(7.5, 1.2) + 0.4 * peak(13, 2) + 1.5 * peak(19, 2.2)) *
           (1 - 0.15 * season(time_s));
}

/// A gap holds the last value, and an inverter's own draw at night is no sun.
double power_or(double value_w, double last_w) {
    return std::isfinite(value_w) ? std::max(0.0, value_w) : last_w;
}

}  // namespace

double season(double time_s) {
    return -std::cos(full_turn * time_s / (days_per_year * seconds_per_day));
}

Home::Home(std::vector<Interval> intervals)
    : intervals_(std::move(intervals)),
      period_s_(2 * intervals_.back().start_s - intervals_[intervals_.size() - 2].start_s) {
    double mean_pv = 0;
    double mean_load = 0;
    for (std::size_t row = 0; row < intervals_.size(); ++row) {
        const double end_s = row + 1 < intervals_.size() ? intervals_[row + 1].start_s : period_s_;
        const double share = (end_s - intervals_[row].start_s) / period_s_;
        mean_pv += intervals_[row].pv * share;
        mean_load += intervals_[row].load * share;
    }
    load_scale_ = daily_load_per_pack / 24 / mean_load;
    pv_scale_ = pv_per_load * daily_load_per_pack / 24 / mean_pv;
}

Home Home::synthetic(std::uint32_t seed) {
    constexpr unsigned intervals_per_day = 96;
    sim::Random random(seed, sim::Random::Stream::weather);
    std::vector<Interval> intervals;
    double weather = 0;  // fine and dull spells last for days
    for (unsigned day = 0; day < days_per_year; ++day) {
        weather = 0.6 * weather + random.normal(0.25);
        for (unsigned part = 0; part < intervals_per_day; ++part) {
            const double time_s =
                (day + static_cast<double>(part) / intervals_per_day) * seconds_per_day;
            const double clearness =
                std::clamp(0.65 + 0.1 * season(time_s) + weather + random.normal(0.15), 0.08, 1.0);
            const double appliance = random.uniform() < 0.04 ? 3 : 0;
            intervals.push_back(
                {.start_s = time_s,
                 .pv = clear_sky(time_s) * clearness,
                 .load = usual_load(time_s) * (1 + random.normal(0.2)) + appliance});
        }
    }
    return Home(std::move(intervals));
}

Home Home::clear_and_steady() {
    constexpr unsigned intervals_per_day = 720;
    std::vector<Interval> intervals;
    for (unsigned part = 0; part < days_per_year * intervals_per_day; ++part) {
        const double time_s = part * seconds_per_day / intervals_per_day;
        intervals.push_back({.start_s = time_s, .pv = clear_sky(time_s), .load = 1});
    }
    return Home(std::move(intervals));
}

Home Home::read(const std::filesystem::path& path) {
    CsvReader table(path, "time_s");
    const std::size_t time = table.column("time_s");
    const std::size_t pv = table.column("pv_W");
    const std::size_t load = table.column("load_W");

    std::vector<Interval> intervals;
    double first_s = unknown;
    Interval last{.start_s = -1};
    while (table.next_row()) {
        const double time_s = table.number(time);
        if (!std::isfinite(time_s)) {
            continue;
        }
        first_s = is_known(first_s) ? first_s : time_s;
        if (time_s - first_s < last.start_s) {
            table.refuse("time_s goes back; sort the rows by time");
        }
        if (intervals.size() == max_rows) {
            table.refuse(fmt::format("more than {} rows; use longer intervals", max_rows));
        }
        if (time_s - first_s > last.start_s) {
            last = {.start_s = time_s - first_s,
                    .pv = power_or(table.number(pv), last.pv),
                    .load = power_or(table.number(load), last.load)};
            intervals.push_back(last);
        }
    }
    if (intervals.size() < 2) {
        table.refuse("a profile needs at least two rows with different times");
    }
    Home home(std::move(intervals));
    if (!std::isnormal(home.pv_scale_) || !std::isnormal(home.load_scale_)) {
        table.refuse("pv_W and load_W must each be above 0 at some time; give both as positive");
    }
    return home;
}

double Home::surplus_w_per_wh(double time_s, double pv_factor, double load_factor) const {
    const Interval& now = *std::prev(
        std::ranges::upper_bound(intervals_, std::fmod(time_s, period_s_), {}, &Interval::start_s));
    return now.pv * pv_scale_ * pv_factor - now.load * load_scale_ * load_factor;
}

}  // namespace cellkeeper::study
