#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cellkeeper {

/// The values that a chip's codes stand for, ascending from `first_code`.
struct Scale {
    std::uint32_t first_code = 0;
    std::vector<double> values;

    static Scale linear(std::uint32_t first_code, std::uint32_t last_code, double step,
                        double offset = 0);

    /// The same codes in another unit: shunt volts as amperes.
    [[nodiscard]] Scale times(double factor) const;

    /// A code beyond an end of the scale counts as that end.
    [[nodiscard]] double value_of(std::uint32_t code) const;
};

/// A configured limit on its way into a register. It is rounded towards the earlier trip, and one
/// that the scale does not reach is a SetupError, never clamped or wrapped.
///
/// A derived limit is only an aim: it takes the nearest end of the scale, and is rounded the other
/// way if it would otherwise trip in normal use.
struct Limit {
    std::string key;
    double value = 0;
    std::string_view unit;
    bool is_derived = false;
    std::optional<double> normal_use;

    [[nodiscard]] std::uint32_t code_at_or_below(const Scale& scale) const;
    [[nodiscard]] std::uint32_t code_at_or_above(const Scale& scale) const;

    /// For a delay, where anything shorter than the chip's shortest means just that.
    [[nodiscard]] std::uint32_t delay_code(const Scale& scale) const;

    /// The value, if it is within these. Otherwise a derived one moves to the nearer end.
    [[nodiscard]] double within(double lowest, double highest) const;
};

}  // namespace cellkeeper
