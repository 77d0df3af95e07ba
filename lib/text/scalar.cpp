#include "text/scalar.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

#include <fmt/core.h>

#include "text/text.hpp"

namespace cellkeeper {
namespace {

std::string shown(const Scalar& given) {
    if (const auto* text = std::get_if<std::string>(&given)) {
        return in_quotes(*text);
    }
    return std::visit([](const auto& value) { return fmt::format("{}", value); }, given);
}

/// Empty unless it is text.
std::string word_of(const Scalar& given) {
    const auto* text = std::get_if<std::string>(&given);
    return text ? lower_case(tidy_spaces(*text)) : "";
}

/// The same for StartDelta, start-delta and start_delta.
std::string letters_of(std::string_view name) {
    std::string letters = lower_case(name);
    std::erase_if(letters,
                  [](char letter) { return letter == '_' || letter == '-' || letter == ' '; });
    return letters;
}

/// Levenshtein's.
std::size_t edit_distance(std::string_view from, std::string_view to) {
    std::vector<std::size_t> row(to.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : from) {
        std::size_t diagonal = row[0]++;
        for (std::size_t at = 1; at < row.size(); ++at) {
            const std::size_t replaced = diagonal + (letter == to[at - 1] ? 0 : 1);
            diagonal = row[at];
            row[at] = std::min({replaced, row[at] + 1, row[at - 1] + 1});
        }
    }
    return row.back();
}

}  // namespace

std::expected<bool, std::string> to_flag(const Scalar& given) {
    if (const auto* flag = std::get_if<bool>(&given)) {
        return *flag;
    }
    if (const std::string word = word_of(given); word == "true" || word == "false") {
        return word == "true";
    }
    return std::unexpected(shown(given) + " is not allowed; write true or false");
}

std::expected<std::string, std::string> to_words(const Scalar& given) {
    const auto* text = std::get_if<std::string>(&given);
    if (!text) {
        return std::unexpected(shown(given) + " is not text; write it in double quotes");
    }
    if (printable(*text) != *text) {
        return std::unexpected(shown(given) + " holds a control character; remove it");
    }
    return tidy_spaces(*text);
}

std::expected<double, std::string> to_quantity(const Scalar& given, Unit unit) {
    if (const auto* text = std::get_if<std::string>(&given)) {
        return parse_quantity(*text, unit);
    }
    if (const auto* count = std::get_if<std::uint32_t>(&given)) {
        return *count;
    }
    if (const auto* number = std::get_if<double>(&given); number && std::isfinite(*number)) {
        return *number;
    }
    return std::unexpected(shown(given) + " is not a finite number");
}

std::expected<double, std::string> to_whole_number(const Scalar& given) {
    if (const std::string word = word_of(given); word.starts_with("0x")) {
        std::uint32_t value = 0;
        const char* end = word.data() + word.size();
        if (std::from_chars(word.data() + 2, end, value, 16) == std::from_chars_result{end, {}}) {
            return value;
        }
    }
    auto number = to_quantity(given, Unit::none);
    if (!number || *number != std::floor(*number)) {
        return std::unexpected(shown(given) + " is not a whole number");
    }
    return number;
}

std::expected<std::size_t, std::string> to_choice(const Scalar& given, const Names& names) {
    const auto found = std::ranges::find(names, word_of(given));
    if (found != names.end()) {
        return static_cast<std::size_t>(found - names.begin());
    }
    std::string problem = fmt::format("{} is not one of {}", shown(given), joined(names));
    if (const auto meant = nearest_name(word_of(given), names)) {
        problem += fmt::format("; did you mean \"{}\"?", *meant);
    }
    return std::unexpected(problem);
}

std::optional<std::string_view> nearest_name(std::string_view word, const Names& names) {
    constexpr std::size_t longer_than_any_name = 100;
    const std::string letters = letters_of(word.substr(0, longer_than_any_name));
    std::optional<std::string_view> nearest;
    std::size_t least = letters.size();
    for (const std::string_view name : names) {
        const std::string wanted = letters_of(name);
        const std::size_t distance = edit_distance(letters, wanted);
        const bool misspelt = 5 * distance <= 2 * std::max(letters.size(), wanted.size());
        const bool stem_is_shared = std::min(letters.size(), wanted.size()) >= 4 &&
                                    (letters.starts_with(wanted) || wanted.starts_with(letters));
        if ((misspelt || stem_is_shared) && (!nearest || distance < least)) {
            nearest = name;
            least = distance;
        }
    }
    return nearest;
}

std::string joined(const Names& names) {
    std::string text;
    for (const std::string_view name : names) {
        text.append(text.empty() ? "" : ", ").append(name);
    }
    return text;
}

}  // namespace cellkeeper
