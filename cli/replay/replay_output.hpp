#pragma once

#include <string>

#include "cli/replay/replay.hpp"

namespace cellkeeper::cli {

/// Streams a replay to standard output, as CSV or as one line of JSON.
class ReplayOutput {
public:
    ReplayOutput(std::string pack_name, bool json)
        : pack_name_(std::move(pack_name)), json_(json) {}

    void add_row(double time_s, const Estimate& estimate);
    void finish(const ReplaySummary& summary);
    /// Ends the line that has been begun, so that an error can follow.
    void abandon() const;

private:
    std::string pack_name_;
    bool json_;
    std::string pending_;
    bool has_rows_ = false;
    bool has_printed_ = false;
};

Lines replay_summary_lines(const ReplaySummary& summary);

}  // namespace cellkeeper::cli
