#pragma once

#include "command.hpp"
#include "pack.hpp"

namespace cellkeeper::cli {

struct StatusOptions {};

Lines status_lines(const Packs& packs);

void run(const StatusOptions& options, const Context& context);

}  // namespace cellkeeper::cli
