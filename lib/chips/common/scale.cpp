#include "chips/common/scale.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "chips/part.hpp"

namespace cellkeeper {
namespace {

/// So that 3.65 V is 3650 steps of 1 mV, whichever way the doubles round.
double slack(double value) {
    return std::abs(value) * 1e-9;
}

}  // namespace

Scale Scale::linear(std::uint32_t first_code, std::uint32_t last_code, double step, double offset) {
    Scale scale{.first_code = first_code};
    for (std::uint32_t code = first_code; code <= last_code; ++code) {
        scale.values.push_back(offset + code * step);
    }
    return scale;
}

Scale Scale::times(double factor) const {
    Scale scaled = *this;
    for (double& value : scaled.values) {
        value *= factor;
    }
    return scaled;
}

double Scale::value_of(std::uint32_t code) const {
    return values[std::min<std::size_t>(std::max(code, first_code) - first_code,
                                        values.size() - 1)];
}

std::uint32_t Limit::code_at_or_below(const Scale& scale) const {
    const auto& values = scale.values;
    const double level = within(values.front(), values.back());
    auto found = std::ranges::upper_bound(values, level + slack(level)) - 1;
    while (normal_use && *found <= *normal_use && found + 1 != values.end()) {
        ++found;
    }
    return scale.first_code + static_cast<std::uint32_t>(found - values.begin());
}

std::uint32_t Limit::code_at_or_above(const Scale& scale) const {
    const auto& values = scale.values;
    const double level = within(values.front(), values.back());
    auto found = std::ranges::lower_bound(values, level - slack(level));
    while (normal_use && *found >= *normal_use && found != values.begin()) {
        --found;
    }
    return scale.first_code + static_cast<std::uint32_t>(found - values.begin());
}

std::uint32_t Limit::delay_code(const Scale& scale) const {
    return Limit{key, std::max(value, scale.values.front()), unit, is_derived}.code_at_or_below(
        scale);
}

double Limit::within(double lowest, double highest) const {
    if (is_derived) {
        return std::clamp(value, lowest, highest);
    }
    if (std::isnan(value) || value + slack(value) < lowest || value - slack(value) > highest) {
        throw SetupError(key, fmt::format("this chip, as configured, takes {:.4g} to {:.4g} {}, "
                                          "not {:g} {}",
                                          lowest, highest, unit, value, unit));
    }
    return value;
}

}  // namespace cellkeeper
