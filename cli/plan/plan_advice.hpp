#pragma once

#include <string>
#include <vector>

#include "cli/plan/plan_figures.hpp"

namespace cellkeeper::cli {

struct Advice {
    std::string topic;  ///< a fixed name, for scripts
    std::string text;
};

/// Only what applies to this board.
std::vector<Advice> board_advice(const PackPlan& plan);

}  // namespace cellkeeper::cli
