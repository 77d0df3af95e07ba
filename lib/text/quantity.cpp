#include "text/quantity.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>
#include <vector>

#include <fmt/core.h>

#include "text/text.hpp"

namespace cellkeeper {
namespace {

struct UnitNames {
    Unit unit;
    std::string_view symbol;
    std::string_view measure;
    std::string_view example;
};

constexpr std::array<UnitNames, 10> unit_names{{
    {Unit::none, "", "a plain number", "2"},
    {Unit::volt, "V", "a voltage", R"("3.4 V" or "20 mV")"},
    {Unit::ampere, "A", "a current", R"("10 A" or "500 mA")"},
    {Unit::ohm, "Ohm", "a resistance", R"("20 Ohm" or "1 mOhm")"},
    {Unit::second, "s", "a time", R"("500 ms", "30 s" or "5 min")"},
    {Unit::ampere_hour, "Ah", "a charge", R"("100 Ah" or "2500 mAh")"},
    {Unit::celsius, "°C", "a temperature in Celsius", R"("45 °C")"},
    {Unit::kelvin, "K", "in kelvin", R"("3435 K")"},
    {Unit::percent, "%", "a percentage", R"("80 %")"},
    {Unit::farad, "F", "a capacitance", R"("5 mF" or "4700 uF")"},
}};

const UnitNames& names_of(Unit unit) {
    return *std::ranges::find(unit_names, unit, &UnitNames::unit);
}

struct Spellings {
    Unit unit;
    double factor;
    bool takes_prefix;
    std::vector<std::string_view> words;  ///< in lower case
};

const std::vector<Spellings>& spellings() {
    static const std::vector<Spellings> table{
        {Unit::volt, 1, true, {"v", "volt", "volts"}},
        {Unit::ampere, 1, true, {"a", "amp", "amps", "ampere", "amperes"}},
        {Unit::ohm, 1, true, {"ohm", "ohms", "\u03A9", "\u2126", "r", ""}},
        {Unit::second, 1, true, {"s", "sec", "secs", "second", "seconds"}},
        {Unit::second, 60, false, {"min", "mins", "minute", "minutes"}},
        {Unit::second, 3600, false, {"h", "hr", "hour", "hours"}},
        {Unit::second, 86'400, false, {"d", "day", "days"}},
        {Unit::ampere_hour, 1, true, {"ah"}},
        {Unit::celsius, 1, false, {"c", "°c", "ºc", "℃", "°", "degc"}},
        {Unit::kelvin, 1, false, {"k"}},
        {Unit::percent, 1, false, {"%"}},
        {Unit::farad, 1, true, {"f"}},
    };
    return table;
}

struct Multiple {
    std::string_view text;
    double factor;
};

constexpr std::array<Multiple, 6> prefixes{
    {{"", 1}, {"k", 1e3}, {"m", 1e-3}, {"u", 1e-6}, {"\u00B5", 1e-6}, {"\u03BC", 1e-6}}};

std::optional<double> factor_of(std::string_view suffix, Unit unit) {
    if (suffix.empty()) {
        return 1;
    }
    for (const Spellings& row : spellings()) {
        for (const Multiple& prefix : prefixes) {
            if (row.unit == unit && (row.takes_prefix || prefix.text.empty()) &&
                suffix.starts_with(prefix.text) &&
                std::ranges::count(row.words, suffix.substr(prefix.text.size())) > 0) {
                return prefix.factor * row.factor;
            }
        }
    }
    return std::nullopt;
}

bool takes_prefixes(Unit unit) {
    return unit != Unit::none && unit != Unit::celsius && unit != Unit::kelvin &&
           unit != Unit::percent;
}

Multiple handiest_multiple(double magnitude, Unit unit) {
    if (magnitude < 1e-6 || !takes_prefixes(unit)) {
        return {"", 1};
    }
    if (magnitude < 1e-3) {
        return {"µ", 1e-6};
    }
    if (magnitude < 1) {
        return {"m", 1e-3};
    }
    return unit == Unit::ohm && magnitude >= 1e3 ? Multiple{"k", 1e3} : Multiple{"", 1};
}

/// from_chars takes neither a plus nor the minus sign of typeset text.
std::string with_plain_sign(const std::string& text) {
    constexpr std::string_view minus = "\u2212";
    if (text.starts_with(minus)) {
        return "-" + text.substr(minus.size());
    }
    return text.starts_with('+') && !text.starts_with("+-") ? text.substr(1) : text;
}

/// The number that was probably meant, where `value` is too far out for anything but a slip.
std::optional<double> without_unit_slip(double value, Range range, Unit unit) {
    if (!takes_prefixes(unit)) {
        return std::nullopt;
    }
    if (unit == Unit::ohm && value * 1.5 < range.min && range.contains(value * 1e3)) {
        return value * 1e3;
    }
    for (const double divisor : {1e3, 1e6}) {
        if (value > 1.5 * range.max && range.contains(value / divisor)) {
            return value / divisor;
        }
    }
    return std::nullopt;
}

}  // namespace

std::string_view symbol_of(Unit unit) {
    return names_of(unit).symbol;
}

double scaled(double value, double factor) {
    const std::string digits = fmt::format("{:.15g}", value * factor);
    double result = value * factor;
    std::from_chars(digits.data(), digits.data() + digits.size(), result);
    return result;
}

std::expected<double, std::string> parse_quantity(std::string_view text, Unit unit) {
    const auto refuse = [&](std::string_view problem) {
        return std::unexpected(fmt::format("{} {}", in_quotes(text), problem));
    };
    const UnitNames& names = names_of(unit);
    const std::string tidy = with_plain_sign(tidy_spaces(text));
    double number = 0;
    const auto [rest, error] = std::from_chars(tidy.data(), tidy.data() + tidy.size(), number);
    if (error == std::errc::invalid_argument) {
        return refuse(fmt::format("is not a number; write it like {}", names.example));
    }
    std::string suffix(rest, tidy.data() + tidy.size());
    std::erase(suffix, ' ');
    if (suffix.starts_with(',')) {
        return refuse("has a comma; use a decimal point, and no thousands separator");
    }
    // No pack has megavolts, so "20 MV" is clear; megohms do exist.
    if (unit == Unit::ohm && suffix.starts_with('M')) {
        return refuse("is in megohms; write mOhm for milliohms, or use kOhm");
    }
    const auto factor = factor_of(lower_case(suffix), unit);
    if (!factor) {
        return refuse(fmt::format("is not {}; write it like {}", names.measure, names.example));
    }
    const double value = *factor == 1 ? number : scaled(number, *factor);
    if (error != std::errc{} || !std::isfinite(value)) {
        return refuse(fmt::format("is not a finite number; write it like {}", names.example));
    }
    return value;
}

std::string format_quantity(double value, Unit unit) {
    if (unit == Unit::none) {
        return fmt::format("{:.12g}", value);
    }
    if (unit == Unit::second && value > 60 && std::fmod(value, 60) == 0) {
        return std::fmod(value, 3600) == 0 ? fmt::format("{:.12g} h", value / 3600)
                                           : fmt::format("{:.12g} min", value / 60);
    }
    const Multiple multiple = handiest_multiple(std::abs(value), unit);
    return fmt::format("{:.12g} {}{}", value / multiple.factor, multiple.text, symbol_of(unit));
}

std::string format_range(Range range, Unit unit) {
    return fmt::format("{} to {}", format_quantity(range.min, unit),
                       format_quantity(range.max, unit));
}

std::expected<double, std::string> check_range(double value, Range range, Unit unit) {
    if (range.contains(value)) {
        return value;
    }
    std::string problem = fmt::format("{} is outside the allowed range, {}",
                                      format_quantity(value, unit), format_range(range, unit));
    if (const auto meant = without_unit_slip(value, range, unit)) {
        problem += fmt::format("; did you mean \"{}\"?", format_quantity(*meant, unit));
    }
    return std::unexpected(problem);
}

}  // namespace cellkeeper
