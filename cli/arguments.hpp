#pragma once

#include <string>
#include <variant>
#include <vector>

#include "cli/client/balance.hpp"
#include "cli/client/block.hpp"
#include "cli/client/correct.hpp"
#include "cli/client/log.hpp"
#include "cli/client/policy.hpp"
#include "cli/client/status.hpp"
#include "cli/client/watch.hpp"
#include "cli/common/command.hpp"
#include "cli/gauge/gauge.hpp"
#include "cli/plan/plan.hpp"
#include "cli/probe/probe.hpp"
#include "cli/replay/replay.hpp"
#include "cli/selftest/selftest.hpp"
#include "cli/simulate/simulate.hpp"

namespace cellkeeper::cli {

/// The answer to --help or --version.
struct HelpOptions {
    std::string text;
};

using Command =
    std::variant<HelpOptions, StatusOptions, WatchOptions, EventLogOptions, PolicyOptions,
                 BalanceOptions, StopOptions, BlockOptions, ReleaseOptions, ReplacedOptions,
                 SetChargeOptions, ProbeOptions, SelftestOptions, GaugeOptions, PlanOptions,
                 ReplayOptions, SimulateOptions>;

struct Invocation {
    CommonOptions common;
    Command command;
};

/// Takes the words after the program's name. Throws Failure.
Invocation parse_arguments(const std::vector<std::string>& words);

void run(const HelpOptions& options, const Context& context);

}  // namespace cellkeeper::cli
