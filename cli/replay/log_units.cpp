#include "cli/replay/log_units.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <map>
#include <ranges>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "core/units.hpp"
#include "text/date_time.hpp"
#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

using UnitsByWord = std::map<std::string_view, LogUnit>;

UnitsByWord index_units(const std::vector<std::pair<std::string_view, LogUnit>>& table) {
    UnitsByWord units;
    for (const auto& [words, unit] : table) {
        for (const auto word : std::views::split(words, ' ')) {
            units.emplace(std::string_view(word.begin(), word.end()), unit);
        }
    }
    return units;
}

std::optional<LogUnit> look_up_unit(const UnitsByWord& units, std::string_view word) {
    const auto found = units.find(word);
    return found == units.end() ? std::nullopt : std::optional(found->second);
}

/// As words of a heading, these usually mean something else, such as constant voltage.
std::optional<LogUnit> unit_that_must_stand_alone(std::string_view word) {
    static const UnitsByWord units = index_units({
        {"cv", {Measure::voltage, "cV", 1, 100}},
        {"dv", {Measure::voltage, "dV", 1, 10}},
        {"uv", {Measure::voltage, "uV", 1, 1e6}},
        {"ca", {Measure::current, "cA", 1, 100}},
        {"da", {Measure::current, "dA", 1, 10}},
        {"ka", {Measure::current, "kA", 1000}},
        {"m", {Measure::time, "min", 60}},
        {"deg oc", {Measure::temperature, "°C"}},
    });
    return look_up_unit(units, word);
}

}  // namespace

std::string spell_symbols(std::string_view text) {
    constexpr auto spellings = std::to_array<std::pair<std::string_view, std::string_view>>({
        {"\u00B5", "u"},
        {"\u03BC", "u"},
        {"°", " deg"},
        {"º", " deg"},
        {"℃", " degc"},
        {"℉", " degf"},
        {"\u03A9", "ohm"},
        {"\u2126", "ohm"},
        {"%", " pct "},
        {"Δ", " delta "},
    });
    std::string spelled(text);
    for (const auto& [symbol, letters] : spellings) {
        for (std::size_t at = 0; (at = spelled.find(symbol, at)) != std::string::npos;) {
            spelled.replace(at, symbol.size(), letters);
        }
    }
    return spelled;
}

std::optional<LogUnit> unit_of_word(std::string_view word) {
    static const UnitsByWord units = index_units({
        {"s sec secs second seconds", {Measure::time, "s"}},
        {"ms msec millis millisecond milliseconds", {Measure::time, "ms", 1, 1e3}},
        {"us usec micros microsecond microseconds", {Measure::time, "us", 1, 1e6}},
        {"ns nanos nanosecond nanoseconds", {Measure::time, "ns", 1, 1e9}},
        {"min mins minute minutes", {Measure::time, "min", 60}},
        {"h hr hrs hour hours", {Measure::time, "h", 3600}},
        {"d day days", {Measure::time, "d", seconds_per_day}},
        {"v vdc volt volts", {Measure::voltage, "V"}},
        {"mv mvolt mvolts millivolt millivolts", {Measure::voltage, "mV", 1, 1e3}},
        {"a amp amps ampere amperes", {Measure::current, "A"}},
        {"ma mamp mamps milliamp milliamps milliampere", {Measure::current, "mA", 1, 1e3}},
        {"ua microamp microamps microampere", {Measure::current, "uA", 1, 1e6}},
        {"w watt watts", {Measure::power, "W"}},
        {"mw milliwatt", {Measure::power, "mW", 1, 1e3}},
        {"kw kilowatt", {Measure::power, "kW", 1e3}},
        {"c degc celsius", {Measure::temperature, "°C"}},
        {"f degf fahrenheit", {Measure::temperature, "°F", 5, 9, 32}},
        {"k degk kelvin", {Measure::temperature, "K", 1, 1, zero_celsius_k}},
        {"ah mah ahr wh mwh kwh whr ohm ohms mohm mohms uohm pct percent hz",
         {Measure::other, "another unit"}},
    });
    return look_up_unit(units, word);
}

std::optional<LogUnit> parse_log_unit(std::string_view text) {
    std::string word = lower_case(spell_symbols(text));
    std::erase_if(word, [](char letter) { return std::string_view(" ()[]{}").contains(letter); });
    double factor = 1;
    const char* const start = word.data();
    const char* const letters =
        std::from_chars(start, start + word.size(), factor, std::chars_format::fixed).ptr;
    word.erase(0, static_cast<std::size_t>(letters - start));
    auto unit = unit_of_word(word);
    unit = unit ? unit : unit_that_must_stand_alone(word);
    if (!unit || factor == 1) {
        return unit;
    }
    // Any other number is a rating or a value, as in "Pack (48V)".
    constexpr std::array scales{0.0001, 0.001, 0.01, 0.1, 10.0, 100.0};
    if (std::ranges::count(scales, factor) == 0) {
        return std::nullopt;
    }
    unit->symbol = fmt::format("{} {}", factor, unit->symbol);
    unit->times *= factor;
    unit->zero /= factor;
    return unit;
}

}  // namespace cellkeeper::cli
