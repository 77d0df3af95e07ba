#pragma once

namespace cellkeeper::sim::bq7690x {

inline constexpr unsigned max_inputs = 7;

/// What tells the parts apart, and what TI's documents leave open.
struct Model {
    unsigned inputs = max_inputs;
    unsigned device_number = 0;
    unsigned passq_counts_per_unit_s = 4;  ///< the manual says both 4 and 1
};

}  // namespace cellkeeper::sim::bq7690x
