#include "text/csv_number.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>

#include "core/units.hpp"
#include "text/text.hpp"

namespace cellkeeper {
namespace {

constexpr std::string_view decimal_digits = "0123456789";
constexpr std::string_view not_a_number =
    "is not a number; write it like 3.25, without a unit, or leave the field empty";

std::optional<double> plain_number(std::string_view text) {
    double value = 0;
    const auto [rest, error] = std::from_chars(text.begin(), text.end(), value);
    return error == std::errc{} && rest == text.end() ? std::optional(value) : std::nullopt;
}

bool means_no_value(std::string_view field) {
    constexpr std::array<std::string_view, 10> words{"",  "na", "n/a",    "null",    "none",
                                                     "-", "--", "\u2013", "unknown", "unavailable"};
    // A spreadsheet's errors start with # in every language.
    return field.starts_with('#') || std::ranges::count(words, lower_case(field)) > 0;
}

std::string with_ascii_sign(std::string_view field) {
    constexpr std::string_view minus = "\u2212";
    if (field.starts_with(minus)) {
        return "-" + std::string(field.substr(minus.size()));
    }
    return std::string(field.starts_with('+') && !field.starts_with("+-") ? field.substr(1)
                                                                          : field);
}

/// "12,345,678": one to three digits, then threes.
bool is_grouped(std::string_view whole) {
    whole.remove_prefix(whole.starts_with('-') ? 1 : 0);
    const std::size_t first = whole.find_first_not_of(decimal_digits);
    if (first == 0 || first > 3 || whole.starts_with('0') || (whole.size() - first) % 4 != 0 ||
        !std::string_view(",. '").contains(whole[first])) {
        return false;
    }
    for (std::size_t at = first; at < whole.size(); ++at) {
        if ((at - first) % 4 == 0 ? whole[at] != whole[first]
                                  : !decimal_digits.contains(whole[at])) {
            return false;
        }
    }
    return true;
}

/// The mark of "1,234" or "1.234", which could be either kind.
std::optional<char> doubtful_mark(std::string_view text) {
    const std::size_t mark = text.find_first_of(",.");
    return mark != std::string_view::npos && mark + 4 == text.size() && is_grouped(text)
               ? std::optional(text[mark])
               : std::nullopt;
}

std::optional<double> number_with_mark(const std::string& text, char decimal_mark) {
    const std::size_t mark = std::min(text.find(decimal_mark), text.size());
    std::string whole = text.substr(0, mark);
    if (is_grouped(whole)) {
        std::erase_if(
            whole, [](char letter) { return letter != '-' && !decimal_digits.contains(letter); });
    } else if (whole.find_first_of(",.") != std::string::npos) {
        return std::nullopt;
    }
    return plain_number(mark < text.size() ? whole + '.' + text.substr(mark + 1) : whole);
}

}  // namespace

void NumberSpelling::learn_from(std::string_view field) {
    const std::string text = with_ascii_sign(field);
    if (!doubtful_mark(text)) {
        seen_point_ = seen_point_ || (text.contains('.') && number_with_mark(text, '.'));
        seen_comma_ = seen_comma_ || (text.contains(',') && number_with_mark(text, ','));
    }
}

std::expected<double, std::string> NumberSpelling::parse(std::string_view field) const {
    if (means_no_value(field)) {
        return unknown;
    }
    const std::string text = with_ascii_sign(field);
    std::optional<double> value;
    if (const auto mark = doubtful_mark(text)) {
        const auto decimal_mark = settle_decimal_mark(*mark);
        if (!decimal_mark) {
            return std::unexpected(decimal_mark.error());
        }
        value = number_with_mark(text, *decimal_mark);
    } else {
        value = number_with_mark(text, '.');
        value = value ? value : number_with_mark(text, ',');
    }
    if (!value) {
        return std::unexpected(std::string(not_a_number));
    }
    return std::isfinite(*value) ? *value : unknown;
}

std::expected<char, std::string> NumberSpelling::settle_decimal_mark(char only_mark) const {
    if (only_mark == '.' && (seen_point_ || !seen_comma_)) {
        return '.';
    }
    if (only_mark == ',' && !seen_point_ && (seen_comma_ || separator_ == ';')) {
        return ',';
    }
    if (only_mark == ',' && seen_point_ && !seen_comma_ && separator_ == ',') {
        return '.';
    }
    return std::unexpected(
        "could have a decimal mark or a thousands separator; save the file with decimal points "
        "and no thousands separators");
}

}  // namespace cellkeeper
