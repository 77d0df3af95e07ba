#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/replay/heading.hpp"
#include "cli/replay/log_options.hpp"
#include "cli/replay/replay_summary.hpp"
#include "text/csv.hpp"

namespace cellkeeper::cli {

struct LogColumn {
    std::size_t index = 0;
    std::string name;
    Heading heading;  ///< its unit may come from a row of units, or from the values
    /// As written, from rows that are spread over the log. All columns have the same rows.
    std::vector<double> samples;
    std::vector<std::string> first_texts;  ///< of a time, from the first rows
    bool has_unreadable_number = false;

    /// The size that this share of the samples stays within, leaving out 0. Unknown if none is
    /// left.
    [[nodiscard]] double size_at(double share) const;
};

/// A column of numbers, and the unit in which they are read.
struct NumberColumn {
    std::size_t index = 0;
    LogUnit unit;
};

/// A log's columns, each with a sample of its values, and then its rows. Throws FileError.
class LogTable {
public:
    LogTable(const std::filesystem::path& path, const LogOptions& options);

    /// Those that fit best come first.
    [[nodiscard]] std::vector<const LogColumn*> columns(Role role) const;
    /// Whether it has time_s and current_A, whose meaning is documented and never guessed.
    [[nodiscard]] bool is_own_format() const;
    [[nodiscard]] CsvReader& csv() { return csv_; }
    [[nodiscard]] const CsvReader& csv() const { return csv_; }

    /// From the current row, in s, V, A, W or °C. A unit after the value counts before the
    /// column's.
    [[nodiscard]] double value(const NumberColumn& column) const;
    /// The same, but unknown for what is no number.
    [[nodiscard]] double value_or_unknown(const NumberColumn& column) const;

    std::vector<ColumnUse> uses;
    std::vector<std::string> notes;  ///< what was worked out, assumed or left out

private:
    struct WrittenValue {
        double number = 0;
        std::optional<LogUnit> unit;
    };

    [[nodiscard]] std::optional<WrittenValue> written(std::size_t index, Measure measure) const;
    [[nodiscard]] bool has_a_voltage() const;
    void take_units_row();
    void take_samples();
    void sample_row();

    CsvReader csv_;
    std::vector<LogColumn> columns_;
};

/// "Current" in mA
std::string show_column(const LogColumn& column, const LogUnit& unit);

}  // namespace cellkeeper::cli
