#pragma once

#include <string>

#include "cli/replay/log_traces.hpp"
#include "cli/replay/replay_summary.hpp"

namespace cellkeeper::cli {

struct ReportSubject {
    std::string log_name;
    std::string chemistry;
};

/// One HTML file that needs no other, and runs no script. The log must have had a usable row.
std::string report_page(const ReportSubject& subject, const ReplaySummary& summary,
                        const LogTraces& traces);

}  // namespace cellkeeper::cli
