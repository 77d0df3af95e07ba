#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "cli/replay/log_row.hpp"
#include "cli/replay/log_table.hpp"

namespace cellkeeper::cli {

/// What the export of the bridge's history holds beyond any other log.
class HistoryColumns {
public:
    /// Nothing unless the table is such an export.
    static std::optional<HistoryColumns> find(const LogTable& table, std::size_t cell_count);

    /// Adds to a row whose other values have been read.
    void complete(const LogTable& table, double step_s, LogRow& row) const;

private:
    std::size_t power_ = 0;
    std::size_t bleeding_cells_ = 0;
    std::optional<std::size_t> recorded_;
    std::vector<std::size_t> bled_;
};

}  // namespace cellkeeper::cli
