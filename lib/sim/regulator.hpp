#pragma once

#include <array>

namespace cellkeeper::sim {

/// The output that the lowest three bits choose, on a BQ769x2 and a BQ7690x alike.
constexpr double regulator_v(unsigned code) {
    constexpr std::array outputs_v{1.8, 1.8, 1.8, 1.8, 2.5, 3.0, 3.3, 5.0};
    return outputs_v[code % outputs_v.size()];
}

}  // namespace cellkeeper::sim
