#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "cli/replay/log_options.hpp"
#include "cli/replay/log_table.hpp"
#include "text/date_time.hpp"

namespace cellkeeper::cli {

/// Where a log has its time, and how that is written.
struct TimeColumn {
    const LogColumn* column = nullptr;
    const LogColumn* date = nullptr;  ///< if that has a column of its own
    std::optional<LogUnit> unit;      ///< if the times are numbers
    bool has_dates = false;
    bool counts_minutes_and_seconds = false;  ///< in "12:34"

    /// Nothing unless the texts spell a time.
    [[nodiscard]] std::optional<WrittenTime> parse(std::string_view date_text,
                                                   std::string_view text) const;
};

/// Adds its choice to the table's notes. Throws FileError.
TimeColumn choose_time_column(LogTable& table, const LogOptions& options);

}  // namespace cellkeeper::cli
