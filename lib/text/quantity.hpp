#pragma once

#include <expected>
#include <string>
#include <string_view>

namespace cellkeeper {

enum class Unit { none, volt, ampere, ohm, second, ampere_hour, celsius, kelvin, percent, farad };

/// "V", "Ohm", "°C"; empty for none.
std::string_view symbol_of(Unit unit);

/// The product as it would be typed: 8.2 times 0.001 is 0.0082 to the last bit.
double scaled(double value, double factor);

/// "20 mV" is 0.02, and a bare number is in `unit` itself. The error is "problem; fix".
std::expected<double, std::string> parse_quantity(std::string_view text, Unit unit);

/// 0.02 is "20 mV", which parse_quantity reads back.
std::string format_quantity(double value, Unit unit);

/// Both ends are allowed.
struct Range {
    double min = 0;
    double max = 0;

    [[nodiscard]] bool contains(double value) const { return value >= min && value <= max; }
};

/// "0 V to 500 mV"
std::string format_range(Range range, Unit unit);

/// The error gives the range and, where another multiple of the unit would fit, suggests it.
std::expected<double, std::string> check_range(double value, Range range, Unit unit);

}  // namespace cellkeeper
