#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace cellkeeper {

inline constexpr double seconds_per_day = 86'400;

enum class DateOrder { day_first, month_first, year_first };

/// A date, a time of day, both, or a duration, as a logger wrote it.
struct WrittenTime {
    /// Its numbers as written, if their order is open. Otherwise the year, month and day.
    std::optional<std::array<int, 3>> date;
    bool order_is_open = false;  ///< "01/02/2024"
    /// Since midnight, or the whole of a duration.
    std::optional<double> clock_s;
    std::optional<int> zone_s;  ///< ahead of UTC
    /// "12:34", which is taken for hours and minutes.
    bool may_be_minutes_and_seconds = false;
    /// "12:34.5", as a spreadsheet shows a time with tenths. It starts again every hour.
    bool lacks_hours = false;

    /// Since 1970 if it has a date, in UTC unless it names a zone. Unknown if there is no such day.
    [[nodiscard]] double seconds(DateOrder order) const;
};

/// Reads "2024-01-31T23:59:59.5+01:00", "1/31/24 11:59 PM", "Wed Jan 31 23:59:59 2024",
/// "20240131_235959", "23:59", "2d 03:04:05", "25D16H59M30S" and their like.
std::optional<WrittenTime> parse_time(std::string_view text);

/// "2024-01-31 23:59", for a time within ±4e9 s of 1970.
std::string format_date_time(double epoch_s);

}  // namespace cellkeeper
