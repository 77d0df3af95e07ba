#include "cli/replay/replay_log.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include <fmt/core.h>

#include "estimate/estimator.hpp"
#include "text/quantity.hpp"

namespace cellkeeper::cli {
namespace {

constexpr std::size_t rows_of_lookahead = 8;

constexpr Range possible_times_s{-4e9, 4e9};  // any difference of two fits a Duration
constexpr Range possible_voltages_v{0.5, 5};

/// How far, and which way, a value lies outside what its neighbours span.
double excursion(double before, double value, double after) {
    return value - std::clamp(value, std::min(before, after), std::max(before, after));
}

double mean_cell_v(const LogRow& row) {
    return std::reduce(row.voltages_v.begin(), row.voltages_v.end()) /
           static_cast<double>(row.voltages_v.size());
}

bool follows_closely(const LogRow& earlier, const LogRow& later) {
    return Range{0, to_seconds(Estimator::longest_step)}.contains(later.time_s - earlier.time_s);
}

}  // namespace

LogReader::LogReader(const std::filesystem::path& path, const LoggedPack& pack,
                     const LogOptions& options)
    : source_(path, pack, options),
      capacity_ah_(pack.capacity_ah),
      latest_time_s_(-std::numeric_limits<double>::infinity()) {}

std::optional<LogRow> LogReader::next() {
    while (ahead_.size() <= rows_of_lookahead) {
        auto read = source_.next();
        if (!read) {
            break;
        }
        read->glitch = read->is_empty ? "" : find_impossible_value(*read);
        ahead_.push_back(std::move(*read));
    }
    if (ahead_.empty()) {
        return std::nullopt;
    }
    LogRow row = std::move(ahead_.front());
    ahead_.pop_front();
    if (row.is_usable()) {
        row.glitch = judge_time(row.time_s);
    }
    // A mean over a long step may well differ from both of its neighbours.
    if (row.is_usable() && row.lasts_s == 0) {
        row.glitch = find_spike(row);
    }
    if (row.is_usable()) {
        row.after_gap = last_good_ && (row.time_s < last_good_->time_s ||
                                       row.time_s - last_good_->time_s - last_good_->lasts_s >
                                           source_.max_gap_s());
        last_good_ = row;
    }
    return row;
}

std::string LogReader::find_impossible_value(const LogRow& row) const {
    const auto blame = [](std::string_view what, double value, std::string_view unit) {
        return is_known(value) ? fmt::format("{} is {:g} {}", what, value, unit)
                               : fmt::format("{} is missing", what);
    };
    // Small cells deliver 30 C, but no large pack does.
    const double most_a = std::min(30 * capacity_ah_, 1000 + 3 * capacity_ah_);
    if (!possible_times_s.contains(row.time_s)) {
        return blame("the time", row.time_s, "s");
    }
    if (!Range{-most_a, most_a}.contains(row.current_a)) {
        return blame("the current", row.current_a, "A");
    }
    for (std::size_t cell = 0; cell < row.voltages_v.size(); ++cell) {
        if (!possible_voltages_v.contains(row.voltages_v[cell])) {
            return blame(fmt::format("cell {}", cell + 1), row.voltages_v[cell], "V");
        }
    }
    if (std::ranges::any_of(row.bled_ah, [&](double bled_ah) { return bled_ah > capacity_ah_; })) {
        return blame("the bled charge", std::ranges::max(row.bled_ah), "Ah");
    }
    return "";
}

/// The rows that follow tell a stray stamp from a gap, or from a clock that has been set back.
std::string LogReader::judge_time(double time_s) {
    const auto count_ahead = [this](double before_s) {
        return std::ranges::count_if(ahead_, [&](const LogRow& row) {
            return row.time_s > latest_time_s_ && row.time_s < before_s;
        });
    };
    if (time_s == latest_time_s_) {
        return "the time repeats";
    }
    if (time_s < latest_time_s_) {
        if (count_ahead(possible_times_s.max) == 0) {
            latest_time_s_ = time_s;
        }
        return "the time goes back";
    }
    if (2 * count_ahead(time_s) > std::ssize(ahead_)) {
        return "the time is ahead of the rows that follow";
    }
    latest_time_s_ = time_s;
    return "";
}

/// A real pulse shows in both the current and the voltages.
std::string LogReader::find_spike(const LogRow& row) const {
    const auto after = std::ranges::find_if(ahead_, [&](const LogRow& later) {
        return later.is_usable() && later.time_s > row.time_s;
    });
    if (!last_good_ || after == ahead_.end() || !follows_closely(*last_good_, row) ||
        !follows_closely(row, *after)) {
        return "";
    }
    const LogRow& before = *last_good_;
    const double step_rate = std::max(std::abs(row.current_a - before.current_a),
                                      std::abs(row.current_a - after->current_a)) /
                             capacity_ah_;
    // The end of a charge or discharge is a true peak, and comes with a step in the current.
    const double allowed_v = step_rate < 0.02 ? 0.1 : 0.35 + 0.3 * step_rate;
    for (std::size_t cell = 0; cell < row.voltages_v.size(); ++cell) {
        if (std::abs(excursion(before.voltages_v[cell], row.voltages_v[cell],
                               after->voltages_v[cell])) > allowed_v) {
            return fmt::format("cell {} spikes to {:g} V", cell + 1, row.voltages_v[cell]);
        }
    }
    constexpr double least_response_v = 0.003;  // per C; the stiffest cells give several times that
    const double pulse_rate =
        std::abs(excursion(before.current_a, row.current_a, after->current_a)) / capacity_ah_;
    const double response_v = std::max(std::abs(mean_cell_v(row) - mean_cell_v(before)),
                                       std::abs(mean_cell_v(row) - mean_cell_v(*after)));
    if (pulse_rate > 1 && response_v < least_response_v * pulse_rate) {
        return fmt::format("the current spikes to {:g} A", row.current_a);
    }
    return "";
}

}  // namespace cellkeeper::cli
