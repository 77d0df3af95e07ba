#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "cli/common/command.hpp"
#include "cli/replay/log_options.hpp"
#include "cli/replay/log_row.hpp"
#include "cli/replay/replay_summary.hpp"
#include "core/estimate.hpp"

namespace cellkeeper {
struct Hardware;
}

namespace cellkeeper::cli {

struct ReplayOptions {
    std::string config_file = "/etc/cellkeeper/cellkeeper.toml";
    std::string log_file;
    std::string report_file;
    std::string max_gap;  ///< as typed
    LogOptions log;
};

/// Gets each row, and the estimate after it. That has all its cells from the first row on.
using ReplayRowSink = std::function<void(const LogRow&, const Estimate&)>;

/// Throws Failure and FileError.
ReplaySummary replay_log(const Hardware& hardware, const std::filesystem::path& log,
                         const ReplayRowSink& sink, const LogOptions& options = {});

void run(const ReplayOptions& options, const Context& context);

}  // namespace cellkeeper::cli
