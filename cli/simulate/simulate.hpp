#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "cli/common/command.hpp"

namespace cellkeeper {
struct PackConfig;
}

namespace cellkeeper::cli {

struct SimulationResult;

struct SimulateOptions {
    std::string config_file = "/etc/cellkeeper/cellkeeper.toml";
    std::optional<unsigned> days;  ///< absent, as are the months: a year
    std::optional<unsigned> months;
    std::optional<std::string> profile_file;  ///< absent: the synthetic home
    std::uint32_t seed = 1;
    double imbalance_pct = 2;
    double drift_pct = 1;
    double step_s = 30;
    std::optional<std::string> csv_file;
    std::optional<std::string> svg_file;
};

/// Calls `progress` after each day. Throws Failure and FileError.
SimulationResult simulate(const PackConfig& pack, const SimulateOptions& options,
                          const std::function<void(unsigned day, unsigned days)>& progress);

void run(const SimulateOptions& options, const Context& context);

}  // namespace cellkeeper::cli
