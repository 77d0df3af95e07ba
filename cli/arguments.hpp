#pragma once

#include <string>
#include <variant>
#include <vector>

#include "balance.hpp"
#include "command.hpp"
#include "gauge.hpp"
#include "plan.hpp"
#include "policy.hpp"
#include "probe.hpp"
#include "replay.hpp"
#include "simulate.hpp"
#include "status.hpp"
#include "watch.hpp"

namespace cellkeeper::cli {

/// The answer to --help or --version.
struct HelpOptions {
    std::string text;
};

using Command = std::variant<HelpOptions, StatusOptions, WatchOptions, PolicyOptions,
                             BalanceOptions, StopOptions, ProbeOptions, GaugeOptions, PlanOptions,
                             ReplayOptions, SimulateOptions>;

struct Invocation {
    CommonOptions common;
    Command command;
};

/// Takes the words after the program's name. Throws Failure.
Invocation parse_arguments(const std::vector<std::string>& words);

void run(const HelpOptions& options, const Context& context);

}  // namespace cellkeeper::cli
