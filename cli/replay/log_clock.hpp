#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "cli/replay/log_options.hpp"
#include "cli/replay/log_table.hpp"
#include "cli/replay/time_column.hpp"

namespace cellkeeper::cli {

/// Turns a log's times into seconds that run on evenly. Throws FileError.
class LogClock {
public:
    LogClock(LogTable& table, const LogOptions& options);

    /// For each row of a first pass.
    void survey(const LogTable& table);
    /// After that pass. Adds the choice to the table's uses and notes.
    void settle(LogTable& table);

    [[nodiscard]] bool is_newest_first() const { return newest_first_; }
    /// Whether the seconds count from 1970.
    [[nodiscard]] bool has_dates() const { return column_.has_dates; }
    /// Between rows. Unknown with fewer than two.
    [[nodiscard]] double usual_step_s() const { return usual_step_s_; }

    /// As the current row has it.
    [[nodiscard]] double read_s(const LogTable& table) const;
    /// Undoes midnight and daylight saving in what read_s gave. Times come from the oldest on.
    double unwind_s(LogTable& table, double time_s, std::size_t line);

private:
    /// How the log's times move if its dates are read in one order.
    struct Course {
        DateOrder order;
        std::size_t impossible_dates = 0;
        std::size_t forwards = 0;
        std::size_t backwards = 0;
        std::size_t steps_into_next_day = 0;
        double travelled_s = 0;
        double last_s = unknown;
        std::vector<double> first_steps_s;

        void add(double time_s);
    };

    [[nodiscard]] std::optional<WrittenTime> written(const LogTable& table) const;
    [[nodiscard]] std::string text(const LogTable& table) const;
    const Course& choose_course(LogTable& table);
    [[nodiscard]] double daylight_saving_shift_s(double before_s, double after_s) const;

    TimeColumn column_;
    std::optional<DateOrder> order_;
    std::array<Course, 3> courses_{
        {{DateOrder::day_first}, {DateOrder::month_first}, {DateOrder::year_first}}};
    std::string open_date_;  ///< the first whose order is open
    std::size_t open_date_line_ = 0;
    bool is_local_time_ = false;
    double period_s_ = unknown;  ///< after which a clock without dates starts again

    bool newest_first_ = false;
    double usual_step_s_ = unknown;
    double last_read_s_ = unknown;
    double shift_s_ = 0;
    bool has_just_wrapped_ = false;
    std::size_t daylight_saving_changes_ = 0;
};

}  // namespace cellkeeper::cli
