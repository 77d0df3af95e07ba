#include "text/csv.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include <fmt/core.h>

#include "core/units.hpp"
#include "text/text.hpp"

namespace cellkeeper {
namespace {

constexpr std::size_t rows_to_learn_spelling_from = 200;

std::string column_key(std::string_view name) {
    std::string key = lower_case(name);
    std::erase_if(key, [](char letter) {
        return (letter < 'a' || letter > 'z') && (letter < '0' || letter > '9');
    });
    return key;
}

std::vector<std::string> column_keys_of(const std::vector<std::string>& names) {
    std::vector<std::string> keys;
    std::ranges::transform(names, std::back_inserter(keys), column_key);
    while (!keys.empty() && keys.back().empty()) {
        keys.pop_back();
    }
    return keys;
}

struct SplitLine {
    std::vector<std::string> fields{""};
    bool quote_open = false;
};

/// A quote counts only at the start of a field, so that 5" in a note is harmless.
SplitLine split_fields(std::string_view text, char separator) {
    SplitLine line;
    bool may_open = true;
    for (const char letter : text) {
        if (letter == '"' && (line.quote_open || may_open)) {
            line.quote_open = !line.quote_open;
            may_open = true;  // a doubled quote
        } else if (letter == separator && !line.quote_open) {
            line.fields.emplace_back();
            may_open = true;
        } else {
            line.fields.back() += letter;
            may_open = may_open && letter == ' ';
        }
    }
    for (std::string& field : line.fields) {
        if (std::ranges::any_of(field,
                                [](unsigned char byte) { return byte <= ' ' || byte > '~'; })) {
            field = tidy_spaces(field);
        }
    }
    return line;
}

}  // namespace

CsvReader::CsvReader(const std::filesystem::path& path, std::string_view key_column)
    : file_name_(printable(path.native())), lines_(path), key_(column_key(key_column)) {
    find_header(key_column);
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

/// The last header before the first row counts, since a comment may list the columns too.
void CsvReader::find_header(std::string_view key_column) {
    std::size_t count = 0;
    for (auto line = lines_.next(); line && count++ <= max_lines_above_header;
         line = lines_.next()) {
        const bool is_aside = is_blank_or_comment(line->text);
        if (const std::string text = lower_case(split_fields(line->text, '\n').fields.front());
            text.starts_with("sep=") && text.size() > 4) {
            separator_ = text[4];
        } else if ((keys_.empty() || !is_aside) && take_as_header(line->text)) {
            line_number_ = line->number;
        } else if (!keys_.empty() && !is_aside && !repeats_units(line->text)) {
            first_row_ = std::move(line);
            return;
        }
        if (!keys_.empty()) {
            count = 0;
        }
    }
    if (keys_.empty()) {
        refuse(
            fmt::format("no header names a column {}; put the columns' names, separated by "
                        "commas, semicolons or tabs, within the first {} lines",
                        key_column, max_lines_above_header));
    }
}

bool CsvReader::take_as_header(const std::string& text) {
    for (const char separator : {separator_, '\t', ';', ',', '|'}) {
        auto names = split_fields(text, separator).fields;
        auto keys = column_keys_of(names);
        if (keys.size() > 1 && std::ranges::count(keys, key_) > 0) {
            if (keys.size() > max_columns) {
                refuse(fmt::format("there are {} columns; keep to {}", keys.size(), max_columns));
            }
            separator_ = separator;
            names_ = std::move(names);
            keys_ = std::move(keys);
            return true;
        }
    }
    return false;
}

/// "s,A,V" under the header. A unit that differs from its column's name must not pass unseen.
bool CsvReader::repeats_units(std::string_view text) const {
    const auto units = column_keys_of(split_fields(text, separator_).fields);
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
        if (is_blank_or_comment(line->text)) {
            continue;
        }
        split_row(std::move(*line));
        const auto is_key = [this](const std::string& field) {
            return field.size() >= key_.size() && field.front() > '9' && column_key(field) == key_;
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
    const bool was_cut = !row_ended_ && column + 1 == fields_.size() &&
                         fields_[column].find_last_of("+-eE") == fields_[column].size() - 1;
    if (!value && !was_cut) {
        refuse(fmt::format("{}: {} {}", printable(names_[column]), in_quotes(fields_[column]),
                           value.error()));
    }
    return value.value_or(unknown);
}

void CsvReader::refuse(std::string_view problem) const {
    throw FileError(fmt::format("{}:{}: {}", file_name_, line_number_, problem));
}

}  // namespace cellkeeper
