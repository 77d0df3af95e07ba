#pragma once

#include <array>
#include <cmath>
#include <string>

#include <gmock/gmock.h>

#include "support/rig.hpp"

namespace cellkeeper::test {

using testing::Contains;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Optional;

struct Chip {
    const char* name;
    std::size_t cells;
};

/// One of each family that drives FETs.
inline constexpr std::array chips_with_fets{Chip{"bq76907", 4}, Chip{"bq76952", 16},
                                            Chip{"bq76920", 4}};

inline const std::string derived_and_on =
    "[pack.test.protection]\nderive = true\nenable_fets = true\n";

[[nodiscard]] inline bool comes_online(Rig& rig) {
    return rig.run_until([&] { return rig.status().state == PackState::online; });
}

/// Half charged and level, so that nothing bleeds.
inline void level_cells(Rig& rig) {
    rig.set_voltages({3.29});
}

/// What a single-phase inverter draws, or gives, at this mean current.
inline void run_inverter(Rig& rig, double current_a, double ripple_hz = 100.06) {
    rig.battery().set_current(current_a);
    rig.simulation.board.ripple() = {.current_a = 0.85 * std::abs(current_a),
                                     .frequency_hz = ripple_hz};
}

}  // namespace cellkeeper::test
