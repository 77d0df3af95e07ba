#pragma once

#include <expected>
#include <string>
#include <string_view>

namespace cellkeeper {

/// How one file spells its numbers. Most speak for themselves; "1,234" needs the others' word.
class NumberSpelling {
public:
    explicit NumberSpelling(char separator = ',') : separator_(separator) {}

    /// Notes the field's decimal mark, if it is a number that leaves no doubt of it.
    void learn_from(std::string_view field);

    /// Unknown for an empty field, NaN, #N/A and their like. The error is "problem; fix".
    [[nodiscard]] std::expected<double, std::string> parse(std::string_view field) const;

private:
    [[nodiscard]] std::expected<char, std::string> settle_decimal_mark(char only_mark) const;

    char separator_;
    bool seen_point_ = false;
    bool seen_comma_ = false;
};

}  // namespace cellkeeper
