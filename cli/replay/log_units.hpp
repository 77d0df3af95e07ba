#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace cellkeeper::cli {

enum class Measure { time, voltage, current, power, temperature, other };

struct LogUnit {
    Measure measure = Measure::other;
    std::string symbol;
    double times = 1;
    double per = 1;  ///< apart from `times`, so that 3300 mV is 3.3 V to the last bit
    double zero = 0;

    /// In s, V, A, W or °C.
    [[nodiscard]] double convert(double value) const { return (value - zero) * times / per; }
    bool operator==(const LogUnit&) const = default;
};

/// Spells symbols such as °, µ and % in ASCII letters.
std::string spell_symbols(std::string_view text);

/// A whole word in lower case: "mv", "amps".
std::optional<LogUnit> unit_of_word(std::string_view word);

/// A unit that stands by itself, in a heading's brackets or after a value: "[mV]", "°F", "0.1 A".
std::optional<LogUnit> parse_log_unit(std::string_view text);

}  // namespace cellkeeper::cli
