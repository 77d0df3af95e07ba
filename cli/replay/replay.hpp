#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>

#include "cli/common/command.hpp"
#include "core/estimate.hpp"

namespace cellkeeper {
struct Hardware;
}

namespace cellkeeper::cli {

struct ReplayOptions {
    std::string config_file = "/etc/cellkeeper/cellkeeper.toml";
    std::string log_file;
};

struct ReplaySummary {
    std::size_t rows = 0;
    std::size_t gaps = 0;
    std::size_t glitches = 0;
    std::string first_glitch;  ///< "line 7: cell 2 is 0 V"
    Estimate ever_named;       ///< only its sets of cells: those that were named at any time
    Estimate last;
};

/// Gets each row's time, and the estimate after it. That has all its cells from the first row on.
using ReplayRowSink = std::function<void(double time_s, const Estimate&)>;

/// Throws Failure and FileError.
ReplaySummary replay_log(const Hardware& hardware, const std::filesystem::path& log,
                         const ReplayRowSink& sink);

void run(const ReplayOptions& options, const Context& context);

}  // namespace cellkeeper::cli
