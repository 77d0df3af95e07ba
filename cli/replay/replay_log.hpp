#pragma once

#include <cstddef>
#include <deque>
#include <filesystem>
#include <optional>
#include <string>

#include "cli/replay/log_options.hpp"
#include "cli/replay/log_row.hpp"
#include "cli/replay/log_source.hpp"

namespace cellkeeper::cli {

/// A log's rows in order, each judged against its neighbours. Throws FileError.
class LogReader {
public:
    LogReader(const std::filesystem::path& path, const LoggedPack& pack,
              const LogOptions& options = {});

    [[nodiscard]] std::size_t cell_count() const { return source_.cell_count(); }
    [[nodiscard]] LogLayout layout() const { return source_.layout(); }
    std::optional<LogRow> next();

private:
    [[nodiscard]] std::string find_impossible_value(const LogRow& row) const;
    std::string judge_time(double time_s);
    [[nodiscard]] std::string find_spike(const LogRow& row) const;

    LogSource source_;
    double capacity_ah_;

    std::deque<LogRow> ahead_;
    std::optional<LogRow> last_good_;
    double latest_time_s_;
};

}  // namespace cellkeeper::cli
