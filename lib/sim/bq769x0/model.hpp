#pragma once

namespace cellkeeper::sim::bq769x0 {

inline constexpr unsigned inputs_per_group = 5;
inline constexpr unsigned max_groups = 3;
inline constexpr unsigned max_inputs = max_groups * inputs_per_group;

/// What tells the parts apart.
struct Model {
    unsigned groups = 1;  ///< each has five inputs, a TS pin and a die of its own
    unsigned first_conversion_ms = 0;
    unsigned max_switch_current_ma = 0;  ///< the absolute maximum
};

inline constexpr Model bq76920{
    .groups = 1, .first_conversion_ms = 250, .max_switch_current_ma = 70};
inline constexpr Model bq76930{.groups = 2, .first_conversion_ms = 400, .max_switch_current_ma = 5};
inline constexpr Model bq76940{.groups = 3, .first_conversion_ms = 800, .max_switch_current_ma = 5};

}  // namespace cellkeeper::sim::bq769x0
