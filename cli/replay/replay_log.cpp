#include "cli/replay/replay_log.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>

#include <fmt/core.h>

#include "core/cell_set.hpp"
#include "estimate/estimator.hpp"
#include "text/quantity.hpp"

namespace cellkeeper::cli {
namespace {

constexpr std::size_t rows_of_lookahead = 8;

constexpr Range possible_times_s{-4e9, 4e9};  // any difference of two fits a Duration
constexpr Range possible_voltages_v{0.5, 5};
constexpr Range possible_temperatures_c{-45, 125};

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

LogReader::LogReader(const std::filesystem::path& path, double capacity_ah)
    : table_(path, "time_s"),
      capacity_ah_(capacity_ah),
      time_(table_.column("time_s")),
      current_(table_.column("current_A")),
      temperature_(table_.find_column("temp_C")),
      latest_time_s_(-std::numeric_limits<double>::infinity()) {
    find_cells();
}

void LogReader::find_cells() {
    constexpr std::string_view prefix = "cell";
    std::map<std::size_t, CellColumn> by_number;
    for (std::size_t column = 0; column < table_.column_keys().size(); ++column) {
        const std::string_view key = table_.column_keys()[column];
        if (!key.starts_with(prefix)) {
            continue;
        }
        std::size_t number = 0;
        const auto [rest, error] = std::from_chars(key.begin() + prefix.size(), key.end(), number);
        const std::string_view unit(rest, key.end());
        if (error == std::errc{} && (unit == "v" || unit == "mv") &&
            !by_number.emplace(number, CellColumn{column, unit == "v" ? 1.0 : 1000.0}).second) {
            table_.refuse(fmt::format("cell {} has two columns; rename or remove one", number));
        }
    }
    for (const auto& [number, cell] : by_number) {
        if (number != cells_.size() + 1 || number > CellSet::capacity) {
            table_.refuse(fmt::format(
                "cell {} is out of place; number the cells from 1 to at most {}, leaving none out",
                number, CellSet::capacity));
        }
        cells_.push_back(cell);
    }
    if (cells_.empty()) {
        const auto only = table_.find_column("voltage_V");
        if (!only) {
            table_.refuse(
                "there is no cell voltage; name the columns cell1_V or cell1_mV and so on, or "
                "voltage_V for a single cell");
        }
        cells_.push_back({*only, 1});
    }
}

std::optional<LogRow> LogReader::next() {
    while (ahead_.size() <= rows_of_lookahead && table_.next_row()) {
        ahead_.push_back(read_row());
    }
    if (ahead_.empty()) {
        return std::nullopt;
    }
    LogRow row = std::move(ahead_.front());
    ahead_.pop_front();
    if (row.glitch.empty()) {
        row.glitch = judge_time(row.time_s);
    }
    if (row.glitch.empty()) {
        row.glitch = find_spike(row);
    }
    if (row.glitch.empty()) {
        row.after_gap = last_good_ && !follows_closely(*last_good_, row);
        last_good_ = row;
    }
    return row;
}

LogRow LogReader::read_row() const {
    LogRow row{.line = table_.line_number(),
               .time_s = table_.number(time_),
               .current_a = table_.number(current_)};
    if (const double temperature_c = temperature_ ? table_.number(*temperature_) : unknown;
        possible_temperatures_c.contains(temperature_c)) {
        row.temperature_c = temperature_c;
    }
    row.voltages_v.reserve(cells_.size());
    for (const CellColumn& cell : cells_) {
        row.voltages_v.push_back(table_.number(cell.column) / cell.per_volt);
    }
    row.glitch = find_impossible_value(row);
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
        return later.glitch.empty() && later.time_s > row.time_s;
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
