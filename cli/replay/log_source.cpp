#include "cli/replay/log_source.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include <fmt/core.h>

#include "core/clock.hpp"
#include "estimate/estimator.hpp"

namespace cellkeeper::cli {

LogSource::LogSource(const std::filesystem::path& path, const LoggedPack& pack,
                     const LogOptions& options)
    : table_(path, options),
      cells_(table_, pack),
      temperatures_(table_, options),
      current_(table_, options, pack, cells_.count()),
      clock_(table_, options),
      history_(HistoryColumns::find(table_, cells_.count())) {
    while (table_.csv().next_row()) {
        clock_.survey(table_);
        if (!history_) {
            current_.survey(table_, cells_.first_v(table_));  // the bridge's sign is known
        }
    }
    table_.csv().rewind(TextLines::Passes::one);
    clock_.settle(table_);
    current_.settle(table_, clock_.is_newest_first());
    choose_max_gap(options);
    if (clock_.is_newest_first()) {
        read_all_rows();
    }
}

void LogSource::choose_max_gap(const LogOptions& options) {
    constexpr double longest_bridged_step_s = 3600;
    const double usual_gap_s = to_seconds(Estimator::longest_step);
    const double step_s = clock_.usual_step_s();
    max_gap_s_ = std::fmax(options.max_gap_s, usual_gap_s);
    // A logger that is set to 5 minutes is often a second late.
    if (is_known(options.max_gap_s) || !(step_s > 0.9 * usual_gap_s)) {
        return;
    }
    const std::string step = fmt::format("{:.3g} min", step_s / 60);
    if (history_) {
        table_.notes.push_back(fmt::format(
            "each row is the mean of {}, which hides short loads and the end of a charge; the "
            "day's export shows the most",
            step));
    } else if (!table_.is_own_format() && step_s <= longest_bridged_step_s) {
        max_gap_s_ = 1.5 * step_s;
        table_.notes.push_back(fmt::format(
            "the rows are {} apart, and each row's current is taken to have flowed since the row "
            "before; --max-gap 5min counts these steps as gaps",
            step));
    } else if (step_s > usual_gap_s) {
        table_.notes.push_back(fmt::format(
            "the rows are {} apart, so each step is a gap in which no charge is counted; "
            "--max-gap bridges them",
            step));
    }
}

void LogSource::read_all_rows() {
    const std::size_t most_rows =
        max_reversed_bytes / (sizeof(LogRow) + 2 * sizeof(double) * cells_.count());
    while (table_.csv().next_row()) {
        if (reversed_.size() == most_rows) {
            table_.csv().refuse(fmt::format(
                "the newest row comes first, and only {} such rows can be turned round; sort the "
                "log with the oldest row first",
                most_rows));
        }
        reversed_.push_front(read_row());
    }
}

LogRow LogSource::read_row() const {
    LogRow row{.line = table_.csv().line_number(),
               .time_s = clock_.read_s(table_),
               .temperature_c = temperatures_.read_c(table_),
               .voltages_v = cells_.read_v(table_)};
    row.current_a =
        current_.read_a(table_, std::reduce(row.voltages_v.begin(), row.voltages_v.end()));
    if (history_) {
        history_->complete(table_, clock_.usual_step_s(), row);
    }
    return row;
}

std::optional<LogRow> LogSource::next() {
    std::optional<LogRow> row;
    if (!reversed_.empty()) {
        row = std::move(reversed_.front());
        reversed_.pop_front();
    } else if (table_.csv().next_row()) {
        row = read_row();
    }
    if (row) {
        row->time_s = clock_.unwind_s(table_, row->time_s, row->line);
    }
    return row;
}

LogLayout LogSource::layout() const {
    return {table_.uses, table_.notes, cells_.names(), clock_.has_dates()};
}

}  // namespace cellkeeper::cli
