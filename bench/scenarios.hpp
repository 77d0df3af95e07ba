#pragma once

#include <span>
#include <string_view>

#include "study/simulation.hpp"

namespace cellkeeper::bench {

/// These are fixed. Strategies are judged by them, so none may change to suit a strategy.
struct Scenario {
    std::string_view name;
    std::string_view title;
    std::string_view pack;     ///< as a configuration file
    std::string_view profile;  ///< a file of the data directory
    study::Recipe recipe;
    bool balanced = false;  ///< nothing need be bled
    bool plotted = false;
};

std::span<const Scenario> scenarios();

/// With the default policy and sensors.
study::Experiment experiment_of(const Scenario& scenario);

}  // namespace cellkeeper::bench
