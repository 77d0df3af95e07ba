#pragma once

#include <cstddef>
#include <deque>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/units.hpp"
#include "text/csv.hpp"

namespace cellkeeper::cli {

struct LogRow {
    std::size_t line = 0;
    double time_s = unknown;
    double current_a = unknown;
    double temperature_c = unknown;
    std::vector<double> voltages_v;

    std::string glitch;      ///< why it is not to be believed; empty if it is
    bool after_gap = false;  ///< nobody knows what flowed since the last good row
};

/// A log's rows in order, each judged against its neighbours. Throws FileError.
class LogReader {
public:
    LogReader(const std::filesystem::path& path, double capacity_ah);

    [[nodiscard]] std::size_t cell_count() const { return cells_.size(); }
    std::optional<LogRow> next();

private:
    struct CellColumn {
        std::size_t column;
        double per_volt;
    };

    void find_cells();
    [[nodiscard]] LogRow read_row() const;
    [[nodiscard]] std::string find_impossible_value(const LogRow& row) const;
    std::string judge_time(double time_s);
    [[nodiscard]] std::string find_spike(const LogRow& row) const;

    CsvReader table_;
    double capacity_ah_;
    std::size_t time_;
    std::size_t current_;
    std::optional<std::size_t> temperature_;
    std::vector<CellColumn> cells_;

    std::deque<LogRow> ahead_;
    std::optional<LogRow> last_good_;
    double latest_time_s_;
};

}  // namespace cellkeeper::cli
