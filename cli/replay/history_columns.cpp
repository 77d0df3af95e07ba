#include "cli/replay/history_columns.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

#include "core/clock.hpp"
#include "estimate/estimator.hpp"

namespace cellkeeper::cli {

std::optional<HistoryColumns> HistoryColumns::find(const LogTable& table, std::size_t cell_count) {
    const CsvReader& csv = table.csv();
    for (const char* key : {"timeutc", "spreadv", "powerw", "bleedingcells"}) {
        if (std::ranges::count(csv.column_keys(), key) != 1) {
            return std::nullopt;
        }
    }
    HistoryColumns columns;
    columns.power_ = csv.column("power_w");
    columns.bleeding_cells_ = csv.column("bleeding_cells");
    columns.recorded_ = csv.find_column("recorded_s");
    for (std::size_t number = 1;
         const auto bled = csv.find_column(fmt::format("cell_{}_bled_ah", number)); ++number) {
        columns.bled_.push_back(*bled);
    }
    if (columns.bled_.size() != cell_count) {
        columns.bled_.clear();
    }
    return columns;
}

void HistoryColumns::complete(const LogTable& table, double step_s, LogRow& row) const {
    const CsvReader& csv = table.csv();
    row.is_empty = std::ranges::none_of(row.voltages_v, is_known);
    if (!is_known(row.current_a)) {  // the history had no current before its version 2
        row.current_a =
            csv.number(power_) / std::reduce(row.voltages_v.begin(), row.voltages_v.end());
    }
    constexpr double longest_step_s = 6 * 3600;
    row.lasts_s = std::fmin(is_known(step_s) ? step_s : 60, longest_step_s);
    // The current of a step that was recorded only in part says nothing of the rest.
    if (const double recorded_s = recorded_ ? csv.number(*recorded_) : unknown;
        recorded_s < row.lasts_s - to_seconds(Estimator::longest_step)) {
        row.lasts_s = std::max(recorded_s, 1.0);
    }
    row.was_bleeding = csv.number(bleeding_cells_) > 0;
    for (const std::size_t column : bled_) {
        row.bled_ah.push_back(std::fmax(csv.number(column), 0));
    }
}

}  // namespace cellkeeper::cli
