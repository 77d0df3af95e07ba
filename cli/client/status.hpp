#pragma once

#include "cli/client/pack.hpp"
#include "cli/common/command.hpp"

namespace cellkeeper::cli {

struct StatusOptions {};

Lines status_lines(const Packs& packs);

void run(const StatusOptions& options, const Context& context);

}  // namespace cellkeeper::cli
