#include "cli/replay/time_column.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <tuple>
#include <vector>

#include <fmt/core.h>

#include "estimate/median.hpp"
#include "text/quantity.hpp"
#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

constexpr Range epoch_times_s{1e9, 2.5e9};         // from 2001 to 2049
constexpr Range spreadsheet_days{36'526, 54'789};  // the same, counted from the end of 1899
constexpr double spreadsheet_days_to_1970 = 25'569;

/// One way to read the time, tried on the log's first rows.
struct TimeTrial {
    TimeColumn time;
    std::vector<double> times_s;
    bool unit_is_assumed = false;
    bool is_date_alone = false;
    std::string note;

    /// In tenths, the share of rows on which it stands still, turns back or is missing.
    [[nodiscard]] long faults() const {
        double forwards = 0;
        double backwards = 0;
        for (std::size_t row = 1; row < times_s.size(); ++row) {
            forwards += times_s[row] > times_s[row - 1] ? 1 : 0;
            backwards += times_s[row] < times_s[row - 1] ? 1 : 0;
        }
        const double steps = static_cast<double>(times_s.size()) - 1;
        return steps < 1 ? 0 : std::lround(10 * (1 - std::max(forwards, backwards) / steps));
    }
    [[nodiscard]] auto order() const {
        const Heading& heading = time.column->heading;
        return std::tuple(std::min(heading.rank, 0), heading.rank >= 50 || is_date_alone, faults(),
                          !heading.is_test_time, !time.has_dates, heading.rank, time.column->index);
    }
};

double median_or_unknown(std::vector<double> values) {
    std::erase_if(values, [](double value) { return !is_known(value) || value == 0; });
    return values.empty() ? unknown : median_of(values);
}

template <typename Test>
bool holds_mostly(const LogColumn& column, Test test) {
    const auto filled = std::ranges::count_if(column.first_texts, [](const std::string& text) {
        return text.find_first_of("0123456789") != std::string::npos;
    });
    return 2 * std::ranges::count_if(column.first_texts, test) > filled;
}

/// A spreadsheet may save a date as its count of days.
std::string date_in_words(std::string_view text) {
    double days = 0;
    const auto* const end = std::from_chars(text.begin(), text.end(), days).ptr;
    return text.size() == 5 && end == text.end() && spreadsheet_days.contains(days)
               ? format_date_time((days - spreadsheet_days_to_1970) * seconds_per_day).substr(0, 10)
               : std::string(text);
}

bool holds_dates_alone(const LogColumn* column) {
    const bool is_named_date = lower_case(column->name).contains("dat");
    return holds_mostly(*column, [&](const std::string& text) {
        const auto time = parse_time(is_named_date ? date_in_words(text) : text);
        return time && time->date && !time->clock_s &&
               (time->order_is_open || is_known(time->seconds(DateOrder::year_first)));
    });
}

/// Counters of milliseconds step by 100, 500 or 1000, and slow loggers by whole minutes.
bool looks_like_milliseconds(double step) {
    const auto is_near_multiple = [&](double unit) {
        return std::abs(std::remainder(step, unit)) <= 2;
    };
    return step >= 90 && (!is_near_multiple(60) || is_near_multiple(500));
}

void guess_time_unit(TimeTrial& trial) {
    std::vector<double> steps;
    for (std::size_t row = 1; row < trial.times_s.size(); ++row) {
        steps.push_back(std::abs(trial.times_s[row] - trial.times_s[row - 1]));
    }
    const double usual = median_or_unknown(trial.times_s);
    const double step = median_or_unknown(steps);
    const Heading& heading = trial.time.column->heading;
    for (const char* word : {"s", "ms", "us", "ns"}) {
        if (epoch_times_s.contains(unit_of_word(word)->convert(usual))) {
            trial.time.unit = unit_of_word(word);
            return;
        }
    }
    if (spreadsheet_days.contains(usual) && step < 0.05 && !heading.is_elapsed_time) {
        trial.time.unit = {Measure::time, "a spreadsheet's days", seconds_per_day, 1,
                           spreadsheet_days_to_1970};
        return;
    }
    const bool is_whole = std::ranges::none_of(
        trial.times_s, [](double value) { return std::abs(value - std::round(value)) > 0; });
    trial.unit_is_assumed = true;
    trial.time.unit = unit_of_word(is_whole && looks_like_milliseconds(step) ? "ms" : "s");
    trial.note = fmt::format("{} names no unit{}, so it is read as {}; --time-unit changes that",
                             in_quotes(trial.time.column->name),
                             is_known(step) ? fmt::format(" and steps by {:.3g}", step) : "",
                             trial.time.unit->symbol);
}

TimeTrial try_numbers(const LogTable& table, const LogColumn& column,
                      const std::optional<LogUnit>& unit) {
    TimeTrial trial{.time = {.column = &column, .unit = unit}};
    for (const std::string& text : column.first_texts) {
        const auto digits = std::string_view(text).substr(0, text.find_last_of("0123456789") + 1);
        trial.times_s.push_back(table.csv().spelling().parse(digits).value_or(unknown));
    }
    if (!unit) {
        guess_time_unit(trial);
    }
    for (double& time_s : trial.times_s) {
        time_s = trial.time.unit->convert(time_s);
    }
    trial.time.has_dates = epoch_times_s.contains(median_or_unknown(trial.times_s));
    return trial;
}

TimeTrial try_texts(const LogColumn& column, const LogColumn* date,
                    const std::optional<LogUnit>& unit) {
    TimeTrial trial{.time = {.column = &column, .date = date}};
    trial.time.counts_minutes_and_seconds = unit && unit->times <= 60;
    for (std::size_t row = 0; row < column.first_texts.size(); ++row) {
        const auto time = trial.time.parse(date != nullptr ? date->first_texts[row] : "",
                                           column.first_texts[row]);
        // Either order will do to see how the time moves within a day.
        trial.times_s.push_back(time ? std::fmin(time->seconds(DateOrder::day_first),
                                                 time->seconds(DateOrder::month_first))
                                     : unknown);
        trial.time.has_dates = trial.time.has_dates || (time && time->date);
        if (time && time->may_be_minutes_and_seconds && !unit) {
            trial.note = fmt::format(
                "{} is read as hours and minutes; --time-unit s makes it minutes and seconds",
                in_quotes(column.name));
        }
    }
    return trial;
}

TimeTrial try_column(const LogTable& table, const LogColumn& column, const LogColumn* date,
                     const LogOptions& options) {
    const auto chosen = parse_log_unit(options.time_unit);
    const auto unit = chosen ? chosen : column.heading.unit;
    const bool may_pair = date != nullptr && date != &column && !column.heading.is_elapsed_time;
    if (may_pair && holds_mostly(column, [&](const std::string& text) {
            const auto time = parse_time("2000-01-01 " + text);
            return time && time->clock_s && (text.contains(':') || !unit);
        })) {
        return try_texts(column, date, unit);
    }
    const bool is_text = holds_mostly(column, [&](const std::string& text) {
        // "20240131235959" is a number too.
        const bool is_compact =
            text.size() == 14 && text.starts_with("20") && !text.contains('.') && !unit;
        return parse_time(text) && (is_compact || !table.csv().spelling().parse(text));
    });
    return is_text ? try_texts(column, nullptr, unit) : try_numbers(table, column, unit);
}

/// How fast `trial` runs against `clock`. Unknown unless they share some minutes.
double pace(const TimeTrial& trial, const TimeTrial& clock) {
    double own_s = 0;
    double clock_s = 0;
    for (std::size_t row = 1; row < trial.times_s.size(); ++row) {
        const double own_step_s = trial.times_s[row] - trial.times_s[row - 1];
        const double step_s = clock.times_s[row] - clock.times_s[row - 1];
        // Either may start again, as the time of a step does.
        if (own_step_s * step_s >= 0 && std::abs(step_s) < seconds_per_day / 2) {
            own_s += own_step_s;
            clock_s += step_s;
        }
    }
    return std::abs(clock_s) >= 120 ? own_s / clock_s : unknown;
}

/// Dates cannot be in a wrong unit, so they overrule a count whose unit is only assumed.
const TimeTrial& weigh_against_others(LogTable& table, const std::vector<TimeTrial>& trials) {
    const TimeTrial& best = trials.front();
    for (const TimeTrial& other : trials) {
        if (&other == &best || other.time.column->heading.rank >= 50 || other.faults() > 5 ||
            !(std::abs(pace(best, other) - 1) > 0.1)) {
            continue;
        }
        const bool is_overruled = best.unit_is_assumed && !other.unit_is_assumed;
        table.notes.push_back(
            fmt::format("{} and {} disagree on how much time passes; {} is used, and --time-column "
                        "changes that",
                        in_quotes(best.time.column->name), in_quotes(other.time.column->name),
                        is_overruled ? "the second" : "the first"));
        return is_overruled ? other : best;
    }
    return best;
}

}  // namespace

std::optional<WrittenTime> TimeColumn::parse(std::string_view date_text,
                                             std::string_view text) const {
    if (date == nullptr) {
        auto time = parse_time(text);
        if (time && time->may_be_minutes_and_seconds && counts_minutes_and_seconds) {
            *time->clock_s /= 60;
        }
        return time;
    }
    const auto time = parse_time(fmt::format("{} {}", date_in_words(date_text), text));
    return time && time->date && time->clock_s ? time : std::nullopt;
}

TimeColumn choose_time_column(LogTable& table, const LogOptions& options) {
    const auto columns = table.columns(Role::time);
    const auto date = std::ranges::find_if(columns, holds_dates_alone);
    std::vector<TimeTrial> trials;
    for (const LogColumn* column : columns) {
        TimeTrial trial =
            try_column(table, *column, date == columns.end() ? nullptr : *date, options);
        trial.is_date_alone = holds_dates_alone(column);
        // Without a heading, plain numbers only count the rows.
        if (!column->name.empty() || column->heading.rank < 0 || trial.time.has_dates) {
            trials.push_back(std::move(trial));
        }
    }
    if (trials.empty()) {
        table.csv().refuse(
            "there is no time; name a column time_s or Timestamp, or choose with --time-column");
    }
    std::ranges::sort(trials, {}, [](const TimeTrial& trial) { return trial.order(); });
    const TimeTrial& chosen = trials.front().time.column->heading.rank == Heading::chosen_rank
                                  ? trials.front()
                                  : weigh_against_others(table, trials);
    const bool is_confirmed = std::ranges::any_of(trials, [&](const TimeTrial& other) {
        return other.time.has_dates && &other != &chosen &&
               std::abs(pace(chosen, other) - 1) <= 0.1;
    });
    if (!chosen.note.empty() && !is_confirmed) {
        table.notes.push_back(chosen.note);
    }
    return chosen.time;
}

}  // namespace cellkeeper::cli
