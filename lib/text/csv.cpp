#include "text/csv.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "core/units.hpp"
#include "text/csv_fields.hpp"
#include "text/text.hpp"

namespace cellkeeper {
namespace {

constexpr std::size_t rows_to_learn_spelling_from = 200;

bool starts_with_digit(const std::string& field) {
    return !field.empty() && field.front() >= '0' && field.front() <= '9';
}

CsvReader::HeaderRule header_that_names(std::string_view name) {
    const auto key_column = [key = column_key(name)](const CsvReader::Names& names) {
        const auto found = std::ranges::find(names, key, column_key);
        return found == names.end()
                   ? std::nullopt
                   : std::optional(static_cast<std::size_t>(found - names.begin()));
    };
    return {.key_column = key_column, .complaint = [wanted = std::string(name)] {
                return fmt::format(
                    "no header names a column {}; put the columns' names, separated by "
                    "commas, semicolons or tabs, within the first {} lines",
                    wanted, CsvReader::max_lines_above_header);
            }};
}

}  // namespace

CsvReader::CsvReader(const std::filesystem::path& path, std::string_view key_column)
    : CsvReader(TextLines(path), header_that_names(key_column)) {}

CsvReader::CsvReader(TextLines lines, const HeaderRule& rule)
    : file_name_(printable(lines.path().native())), lines_(std::move(lines)) {
    find_header(rule);
    spelling_ = NumberSpelling(separator_);
    const auto learn_from = [this](const TextLines::Line& line) {
        if (!is_blank_or_comment(line.text)) {
            for (const std::string& field : split_fields(line.text, separator_).fields) {
                spelling_.learn_from(field);
            }
        }
    };
    if (first_row_) {
        learn_from(*first_row_);
    }
    std::for_each_n(lines_.ahead().begin(),
                    std::min(lines_.ahead().size(), rows_to_learn_spelling_from), learn_from);
}

void CsvReader::rewind(TextLines::Passes passes) {
    lines_.rewind(passes);
    line_number_ = header_line_;
    do {
        first_row_ = first_row_line_ ? lines_.next() : std::nullopt;
    } while (first_row_ && first_row_->number < *first_row_line_);
}

/// The last header before the first row counts, since a comment may list the columns too.
void CsvReader::find_header(const HeaderRule& rule) {
    std::size_t count = 0;
    std::string above;
    for (auto line = lines_.next();
         line && (!keys_.empty() || (count++ <= max_lines_above_header && !lines_.must_rewind()));
         line = lines_.next()) {
        const bool is_aside = is_blank_or_comment(line->text);
        if (const std::string text = lower_case(split_fields(line->text, '\n').fields.front());
            text.starts_with("sep=") && text.size() > 4) {
            separator_ = text[4];
        } else if (!keys_.empty() && (is_aside || take_as_units(rule, line->text))) {
            lines_.forget_last();  // or endless comments in a pipe would fill the memory
        } else if (take_as_header(rule, line->text, above)) {
            line_number_ = header_line_ = line->number;
        } else if (!keys_.empty()) {
            first_row_line_ = line->number;
            first_row_ = std::move(line);
            return;
        }
        above = keys_.empty() && rule.may_take_two_lines ? std::move(line->text) : "";
    }
    if (keys_.empty()) {
        refuse(rule.complaint());
    }
}

bool CsvReader::take_as_header(const HeaderRule& rule, const std::string& text,
                               const std::string& above) {
    for (const char separator : {separator_, '\t', ';', ',', '|'}) {
        auto names = split_fields(text, separator).fields;
        auto key_column = names.size() > 1 ? rule.key_column(names) : std::nullopt;
        if (const auto upper = split_fields(above, separator).fields;
            !key_column && names.size() > 1 && upper.size() == names.size() &&
            std::ranges::none_of(names, starts_with_digit)) {
            std::ranges::transform(upper, names, names.begin(), [](auto& first, auto& second) {
                return tidy_spaces(fmt::format("{} {}", first, second));
            });
            key_column = rule.key_column(names);
        }
        if (auto keys = key_column ? column_keys_of(names) : Names(); keys.size() > 1) {
            if (keys.size() > max_columns) {
                refuse(fmt::format("there are {} columns; keep to {}", keys.size(), max_columns));
            }
            separator_ = separator;
            key_ = column_key(names[*key_column]);
            names_ = std::move(names);
            keys_ = std::move(keys);
            return true;
        }
    }
    return false;
}

/// "s,A,V" under the header. A unit that differs from its column's name must not pass unseen.
bool CsvReader::take_as_units(const HeaderRule& rule, std::string_view text) {
    Names fields = split_fields(text, separator_).fields;
    if (rule.is_units_row && units_.empty() && rule.is_units_row(fields)) {
        units_ = std::move(fields);
        return true;
    }
    const auto units = column_keys_of(fields);
    return !units.empty() && text.find_first_of("0123456789") == std::string_view::npos &&
           std::ranges::mismatch(units, keys_, [](const std::string& unit, const std::string& key) {
               return key.ends_with(unit);
           }).in1 == units.end();
}

bool CsvReader::is_blank_or_comment(std::string_view text) const {
    const std::size_t start = text.find_first_not_of(std::string(" \t\"\xC2\xA0") + separator_);
    if (start == std::string_view::npos) {
        return true;
    }
    if (text.substr(0, start).contains(separator_)) {
        return false;
    }
    text.remove_prefix(start);
    const std::string_view first_field = text.substr(0, text.find(separator_));
    // "#N/A,3.2" and "#2,3.2" are rows.
    const bool is_field = first_field.size() < text.size() && !first_field.contains(' ') &&
                          first_field.size() > 1 && first_field[1] >= '0' && first_field[1] <= 'Z';
    return text.starts_with("//") || (text.starts_with('#') && !is_field);
}

std::optional<std::size_t> CsvReader::find_column(std::string_view name) const {
    const std::string key = column_key(name);
    if (std::ranges::count(keys_, key) > 1) {
        refuse(fmt::format("more than one column is named {}; rename or remove all but one", name));
    }
    const auto found = std::ranges::find(keys_, key);
    return found == keys_.end() ? std::nullopt
                                : std::optional(static_cast<std::size_t>(found - keys_.begin()));
}

std::size_t CsvReader::column(std::string_view name) const {
    const auto found = find_column(name);
    if (!found) {
        refuse(fmt::format("there is no column {}; add it, or correct its name", name));
    }
    return *found;
}

bool CsvReader::next_row() {
    while (auto line = first_row_ ? std::exchange(first_row_, {}) : lines_.next()) {
        if (lines_.must_rewind()) {
            return false;
        }
        if (is_blank_or_comment(line->text)) {
            continue;
        }
        split_row(std::move(*line));
        if (!units_.empty() && fields_ == units_) {
            continue;
        }
        const auto is_key = [this](const std::string& field) {
            return !key_.empty() && field.size() >= key_.size() && field.front() > '9' &&
                   column_key(field) == key_;
        };
        if (std::ranges::none_of(fields_, is_key)) {
            return true;
        }
        // A logger that restarts writes its header again.
        if (column_keys_of(fields_) != keys_) {
            refuse("this header differs from the first; split the file here");
        }
    }
    return false;
}

void CsvReader::split_row(TextLines::Line line) {
    line_number_ = line.number;
    SplitLine row = split_fields(line.text, separator_);
    for (std::size_t count = 1; row.quote_open && line.ended; ++count) {
        const auto more = lines_.next();
        if (!more || count == max_lines_in_row ||
            line.text.size() + more->text.size() > TextLines::max_line_bytes) {
            refuse("a quote is never closed; close or remove it");
        }
        line.text += ' ' + more->text;
        line.ended = more->ended;
        row = split_fields(line.text, separator_);
    }
    fields_ = std::move(row.fields);
    row_ended_ = line.ended;
    if (!row_ended_ && (row.quote_open || fields_.size() < keys_.size())) {
        fields_.pop_back();  // "3.2" may be what is left of 3.275
    }
    while (fields_.size() > names_.size() && fields_.back().empty()) {
        fields_.pop_back();
    }
    if (fields_.size() > names_.size()) {
        refuse(fmt::format(
            "{} has {} fields, but the header has {}; {}", in_quotes(line.text), fields_.size(),
            names_.size(),
            separator_ == ',' ? "use decimal points, or name every column" : "name every column"));
    }
}

double CsvReader::number(std::size_t column) const {
    if (column >= fields_.size()) {
        return unknown;
    }
    const auto value = spelling_.parse(fields_[column]);
    const bool was_cut =
        may_be_cut(column) && fields_[column].find_last_of("+-eE") == fields_[column].size() - 1;
    if (!value && !was_cut) {
        refuse(fmt::format("{}: {} {}", printable(names_[column]), in_quotes(fields_[column]),
                           value.error()));
    }
    return value.value_or(unknown);
}

std::string_view CsvReader::text(std::size_t column) const {
    return column < fields_.size() ? fields_[column] : std::string_view();
}

void CsvReader::refuse_line(std::size_t number, std::string_view problem) const {
    throw FileError(fmt::format("{}:{}: {}", file_name_, number, problem));
}

}  // namespace cellkeeper
