#pragma once

#include "cli/client/pack.hpp"
#include "cli/common/command.hpp"

// `log` shows past alarms and cuts of a current.

namespace cellkeeper::cli {

struct EventLogOptions {};

/// The events of all these packs, oldest first, in local time.
Lines log_lines(const Packs& packs);

void run(const EventLogOptions& options, const Context& context);

}  // namespace cellkeeper::cli
