#include "cli/replay/log_clock.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

constexpr double hour_s = 3600;
constexpr std::size_t steps_to_learn_from = 4096;
constexpr std::size_t most_noted_changes = 4;

const char* order_in_words(DateOrder order) {
    if (order == DateOrder::year_first) {
        return "year first";
    }
    return order == DateOrder::day_first ? "day first" : "month first";
}

/// In the small hours of a Sunday in spring or autumn, as nearly everywhere.
bool is_when_clocks_change(double local_s) {
    if (!(std::abs(local_s) < 4e9)) {
        return false;
    }
    const std::chrono::sys_seconds time{std::chrono::seconds(std::llround(local_s))};
    const auto midnight = std::chrono::floor<std::chrono::days>(time);
    constexpr std::array months{3U, 4U, 9U, 10U, 11U};
    return std::chrono::weekday(midnight) == std::chrono::Sunday &&
           time - midnight <= std::chrono::hours(4) &&
           std::ranges::count(
               months, static_cast<unsigned>(std::chrono::year_month_day(midnight).month())) > 0;
}

}  // namespace

void LogClock::Course::add(double time_s) {
    if (!is_known(time_s)) {
        ++impossible_dates;
        return;
    }
    const double before_s = std::exchange(last_s, time_s);
    const double step_s = std::abs(time_s - before_s);
    if (!(step_s > 0)) {
        return;
    }
    ++(time_s > before_s ? forwards : backwards);
    travelled_s += step_s;
    if (std::abs(std::floor(time_s / seconds_per_day) - std::floor(before_s / seconds_per_day)) ==
        1) {
        ++steps_into_next_day;
    }
    if (first_steps_s.size() < steps_to_learn_from) {
        first_steps_s.push_back(step_s);
    }
}

LogClock::LogClock(LogTable& table, const LogOptions& options)
    : column_(choose_time_column(table, options)), order_(options.date_order) {}

std::optional<WrittenTime> LogClock::written(const LogTable& table) const {
    return column_.parse(column_.date != nullptr ? table.csv().text(column_.date->index) : "",
                         table.csv().text(column_.column->index));
}

std::string LogClock::text(const LogTable& table) const {
    const std::string_view time = table.csv().text(column_.column->index);
    return column_.date != nullptr
               ? fmt::format("{} {}", table.csv().text(column_.date->index), time)
               : std::string(time);
}

void LogClock::survey(const LogTable& table) {
    const auto time =
        column_.unit
            ? WrittenTime{.clock_s = table.value_or_unknown({column_.column->index, *column_.unit})}
            : written(table);
    if (!time) {
        return;
    }
    for (Course& course : courses_) {
        course.add(time->seconds(course.order));
    }
    if (time->order_is_open && open_date_.empty()) {
        open_date_ = text(table);
        open_date_line_ = table.csv().line_number();
    }
    is_local_time_ = time->date && !time->zone_s;
    if (!column_.unit && !column_.has_dates) {
        period_s_ = time->lacks_hours ? hour_s : seconds_per_day;
    }
}

/// In the right order every date exists, and one day leads into the next.
const LogClock::Course& LogClock::choose_course(LogTable& table) {
    if (order_ || open_date_.empty()) {
        return *std::ranges::find(courses_, order_.value_or(DateOrder::year_first), &Course::order);
    }
    // Where both fit alike, slashes with a 12-hour clock are the American way.
    if (open_date_.contains('/') && lower_case(open_date_).ends_with('m')) {
        std::swap(courses_[0], courses_[1]);
    }
    const auto misfit = [](const Course& course) {
        return std::pair(course.impossible_dates, -static_cast<double>(course.steps_into_next_day));
    };
    const Course& best = *std::ranges::min_element(courses_, {}, misfit);
    const Course& rival = courses_[1];
    if (&best == courses_.data() && misfit(rival) == misfit(best)) {
        if (rival.travelled_s != best.travelled_s) {
            table.csv().refuse_line(open_date_line_,
                                    fmt::format("{} could have its day or its month first, and the "
                                                "other dates do not tell; add "
                                                "--date-order dmy or --date-order mdy",
                                                in_quotes(open_date_)));
        }
        table.notes.push_back(fmt::format(
            "{} could have its day or its month first, which changes the date but no estimate; "
            "--date-order settles it",
            in_quotes(open_date_)));
    }
    return best;
}

void LogClock::settle(LogTable& table) {
    const Course& course = choose_course(table);
    order_ = course.order;
    newest_first_ = course.backwards > 3 * course.forwards;
    if (auto steps_s = course.first_steps_s; !steps_s.empty()) {
        std::ranges::sort(steps_s);
        usual_step_s_ = steps_s[(steps_s.size() - 1) / 2];
    }

    ColumnUse use{"time", {column_.column->name}, in_quotes(column_.column->name)};
    if (column_.unit) {
        use.shown = show_column(*column_.column, *column_.unit);
    } else if (column_.date != nullptr) {
        use.names.insert(use.names.begin(), column_.date->name);
        use.shown = fmt::format("{} and {}", in_quotes(column_.date->name), use.shown);
    }
    use.shown += open_date_.empty() ? "" : fmt::format(", {}", order_in_words(*order_));
    use.shown += newest_first_ ? ", with the newest row first" : "";
    table.uses.insert(table.uses.begin(), use);
}

double LogClock::read_s(const LogTable& table) const {
    const std::size_t index = column_.column->index;
    if (column_.unit) {
        return table.value({index, *column_.unit});
    }
    const auto time = written(table);
    const double time_s = time ? time->seconds(*order_) : unknown;
    const auto is_missing = [&](const LogColumn* column) {
        return column != nullptr &&
               !is_known(table.csv().spelling().parse(table.csv().text(column->index)).value_or(0));
    };
    if (!is_known(time_s) && !is_missing(column_.column) && !is_missing(column_.date) &&
        !table.csv().may_be_cut(index)) {
        table.csv().refuse(fmt::format(
            "{}: {} {}", printable(column_.column->name), in_quotes(text(table)),
            time && time->order_is_open
                ? fmt::format("is no date with the {}; correct it, or give --date-order",
                              order_in_words(*order_))
                : "is not a time; write it like 2024-01-31 23:59:59, or leave the field empty"));
    }
    return time_s;
}

double LogClock::daylight_saving_shift_s(double before_s, double after_s) const {
    if (!is_local_time_ || !(usual_step_s_ <= hour_s / 2)) {
        return 0;
    }
    for (const double shift_s : {hour_s, -hour_s}) {
        const double step_s = after_s + shift_s - before_s;
        if (step_s > 0 && step_s <= std::max(1.5 * usual_step_s_, 60.0) &&
            is_when_clocks_change(before_s)) {
            return shift_s;
        }
    }
    return 0;
}

double LogClock::unwind_s(LogTable& table, double time_s, std::size_t line) {
    if (!is_known(time_s)) {
        return time_s;
    }
    const double before_s = std::exchange(last_read_s_, time_s);
    // A stray 0:00:00 looks like midnight, so the step back from it must undo that.
    if (before_s < period_s_ && time_s < period_s_) {
        const double step_s = time_s - before_s;
        shift_s_ += step_s < -period_s_ / 2 ? period_s_ : 0;
        shift_s_ -=
            step_s > period_s_ / 2 && std::exchange(has_just_wrapped_, false) ? period_s_ : 0;
        has_just_wrapped_ = step_s < -period_s_ / 2;
    }
    if (const double shift_s = daylight_saving_shift_s(before_s, time_s); shift_s != 0) {
        shift_s_ += shift_s;
        if (++daylight_saving_changes_ <= most_noted_changes) {
            table.notes.push_back(
                fmt::format("on line {} the clock goes {} an hour, which is taken for daylight "
                            "saving and undone",
                            line, shift_s > 0 ? "back" : "forward"));
        }
    }
    return time_s + shift_s_;
}

}  // namespace cellkeeper::cli
