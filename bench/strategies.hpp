#pragma once

#include <array>
#include <string_view>

#include "study/simulation.hpp"

namespace cellkeeper::bench {

inline constexpr std::array<std::string_view, 8> strategy_names{
    "none", "threshold", "voltage", "capacity", "libresolar", "vesc", "oracle", "adaptive"};

/// Whether this build has it.
bool is_available(std::string_view name);

/// A strategy takes both of these: the one before its simulation is made, and the other after.
void choose_policy(std::string_view strategy, study::Experiment& experiment);
void install_rival(std::string_view strategy, Chemistry chemistry, study::Simulation& simulation);

}  // namespace cellkeeper::bench
