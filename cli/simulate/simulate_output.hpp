#pragma once

#include <string>
#include <vector>

#include "cli/common/value.hpp"
#include "cli/simulate/simulate.hpp"
#include "study/simulation.hpp"

namespace cellkeeper::cli {

struct SimulatedRun {
    std::vector<study::Figures> days;
    study::Figures overall;
};

/// The same cells and the same weather, under the pack's policy and with no balancing.
struct SimulationResult {
    std::string pack;
    std::string strategy;
    SimulateOptions options;
    SimulatedRun balanced;
    SimulatedRun unbalanced;
    std::vector<study::Naming> namings;
    std::vector<std::string> notes;
};

Lines simulation_lines(const SimulationResult& result);
Record simulation_record(const SimulationResult& result);
/// A row for each day.
std::string simulation_csv(const SimulationResult& result);
std::string simulation_svg(const SimulationResult& result);

}  // namespace cellkeeper::cli
