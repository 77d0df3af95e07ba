#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "text/csv_number.hpp"
#include "text/files.hpp"
#include "text/text_lines.hpp"

namespace cellkeeper {

/// Streams the numeric columns of a table as spreadsheets and loggers save it: in any encoding,
/// with commas, semicolons or tabs, and with titles, comments and blank rows. Only the fields
/// that are asked for need be numbers. Every refusal is a FileError, "FILE:LINE: problem; fix".
///
///     CsvReader table(path, "time_s");
///     const std::size_t power = table.column("pv_W");
///     while (table.next_row()) { use(table.number(power)); }
class CsvReader {
public:
    static constexpr std::size_t max_lines_above_header = 1000;
    static constexpr std::size_t max_columns = 4096;
    static constexpr std::size_t max_lines_in_row = 100;

    using Names = std::vector<std::string>;

    /// How to tell the header of a table whose columns have no fixed names.
    struct HeaderRule {
        /// If these fields are a header, the column by whose name a later header is recognised.
        std::function<std::optional<std::size_t>(const Names&)> key_column;
        std::function<std::string()> complaint;          ///< "problem; fix", if no line is a header
        std::function<bool(const Names&)> is_units_row;  ///< optional
        bool may_take_two_lines = false;                 ///< such as devices above their quantities
    };

    /// The header is the line that names `key_column`.
    CsvReader(const std::filesystem::path& path, std::string_view key_column);
    CsvReader(TextLines lines, const HeaderRule& rule);

    /// Back to the first row. While more passes are to come, a long pipe's rows end early.
    void rewind(TextLines::Passes passes);

    /// Names match by their letters and digits alone: "Time (s)" is time_s.
    [[nodiscard]] std::optional<std::size_t> find_column(std::string_view name) const;
    /// Refuses the file if it has no such column.
    [[nodiscard]] std::size_t column(std::string_view name) const;
    /// As they are matched: "cell1mv".
    [[nodiscard]] const std::vector<std::string>& column_keys() const { return keys_; }
    [[nodiscard]] const Names& names() const { return names_; }
    /// The row that the rule took for units, or nothing.
    [[nodiscard]] const Names& units() const { return units_; }

    /// False at the end of the file.
    bool next_row();
    /// Unknown where the field is empty, NaN or #N/A, or was cut off.
    [[nodiscard]] double number(std::size_t column) const;
    /// Empty where the row is short.
    [[nodiscard]] std::string_view text(std::size_t column) const;
    /// Whether the file ends in this field, without a line break.
    [[nodiscard]] bool may_be_cut(std::size_t column) const {
        return !row_ended_ && column + 1 == fields_.size();
    }
    [[nodiscard]] const NumberSpelling& spelling() const { return spelling_; }

    [[nodiscard]] std::size_t line_number() const { return line_number_; }
    /// Blames the current row, or the header before the first.
    [[noreturn]] void refuse(std::string_view problem) const { refuse_line(line_number_, problem); }
    [[noreturn]] void refuse_line(std::size_t number, std::string_view problem) const;

private:
    bool take_as_header(const HeaderRule& rule, const std::string& text, const std::string& above);
    bool take_as_units(const HeaderRule& rule, std::string_view text);
    void find_header(const HeaderRule& rule);
    [[nodiscard]] bool is_blank_or_comment(std::string_view text) const;
    void split_row(TextLines::Line line);

    std::string file_name_;
    TextLines lines_;
    std::string key_;
    char separator_ = ',';
    NumberSpelling spelling_;
    std::vector<std::string> names_;
    std::vector<std::string> keys_;
    std::vector<std::string> units_;
    std::size_t header_line_ = 1;
    std::optional<std::size_t> first_row_line_;

    std::optional<TextLines::Line> first_row_;
    std::vector<std::string> fields_;
    std::size_t line_number_ = 1;
    bool row_ended_ = true;
};

}  // namespace cellkeeper
