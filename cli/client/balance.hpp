#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "cli/client/pack.hpp"
#include "cli/common/command.hpp"

// Manual requests: `balance` makes one and `stop` ends it.

namespace cellkeeper::cli {

struct BalanceOptions {
    std::vector<std::string> cells;
    std::string duration = "60 s";
};

struct StopOptions {};

struct BalanceRequest {
    std::vector<std::uint32_t> cells;  ///< ascending, each once
    std::uint32_t seconds = 0;
};

/// Which cells exist and how long they may bleed is for the daemon to say. Throws Failure.
BalanceRequest parse_balance_request(const BalanceOptions& options);

Lines balance_lines(const Pack& pack, const BalanceRequest& request);

/// For a pack as it was before the stop.
Lines stop_lines(const Pack& pack, BusKind bus);

void run(const BalanceOptions& options, const Context& context);
void run(const StopOptions& options, const Context& context);

}  // namespace cellkeeper::cli
