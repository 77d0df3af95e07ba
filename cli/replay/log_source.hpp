#pragma once

#include <cstddef>
#include <deque>
#include <filesystem>
#include <optional>

#include "cli/replay/cell_columns.hpp"
#include "cli/replay/current_columns.hpp"
#include "cli/replay/history_columns.hpp"
#include "cli/replay/log_clock.hpp"
#include "cli/replay/log_options.hpp"
#include "cli/replay/log_row.hpp"
#include "cli/replay/log_table.hpp"
#include "cli/replay/replay_summary.hpp"
#include "cli/replay/temperature_columns.hpp"

namespace cellkeeper::cli {

/// Any logger's rows in cellkeeper's units, from the oldest on. It reads the log three times: for
/// the columns, for the order of time and the current's sign, and for the rows. Throws FileError.
class LogSource {
public:
    /// A log with its newest row first is turned round in memory.
    static constexpr std::size_t max_reversed_bytes = std::size_t{128} * 1024 * 1024;

    LogSource(const std::filesystem::path& path, const LoggedPack& pack, const LogOptions& options);
    LogSource(const LogSource&) = delete;
    LogSource& operator=(const LogSource&) = delete;

    [[nodiscard]] std::size_t cell_count() const { return cells_.count(); }
    /// Rows that are further apart have a gap between them.
    [[nodiscard]] double max_gap_s() const { return max_gap_s_; }
    /// Reading the rows may add notes.
    [[nodiscard]] LogLayout layout() const;

    std::optional<LogRow> next();

private:
    void choose_max_gap(const LogOptions& options);
    void read_all_rows();
    [[nodiscard]] LogRow read_row() const;

    LogTable table_;
    CellColumns cells_;
    TemperatureColumns temperatures_;
    CurrentColumns current_;
    LogClock clock_;
    std::optional<HistoryColumns> history_;
    double max_gap_s_ = unknown;
    std::deque<LogRow> reversed_;
};

}  // namespace cellkeeper::cli
