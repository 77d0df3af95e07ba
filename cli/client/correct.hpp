#pragma once

#include <string>
#include <vector>

#include "cli/common/command.hpp"

// `replaced` and `set-charge` tell the estimator what the owner knows better.

namespace cellkeeper::cli {

struct ReplacedOptions {
    std::vector<std::string> cells;
};

struct SetChargeOptions {
    std::string percent;
};

void run(const ReplacedOptions& options, const Context& context);
void run(const SetChargeOptions& options, const Context& context);

}  // namespace cellkeeper::cli
