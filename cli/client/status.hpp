#pragma once

#include "cli/client/pack.hpp"
#include "cli/common/command.hpp"

namespace cellkeeper::cli {

struct StatusOptions {
    bool all_cells = false;  ///< of a long chain too
};

Lines status_lines(const Packs& packs, const StatusOptions& options = {});

void run(const StatusOptions& options, const Context& context);

}  // namespace cellkeeper::cli
