#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "cli/replay/log_options.hpp"
#include "cli/replay/log_table.hpp"

namespace cellkeeper::cli {

/// Where a log has its cells' voltages.
class CellColumns {
public:
    /// Adds its choice to the table's uses and notes. Throws FileError.
    CellColumns(LogTable& table, const LoggedPack& pack);

    [[nodiscard]] std::size_t count() const { return columns_.size(); }
    /// Each cell's heading. Empty if the log has only the pack's voltage, which the cells then
    /// share.
    [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

    [[nodiscard]] std::vector<double> read_v(const LogTable& table) const;
    /// Unknown for what is no number.
    [[nodiscard]] double first_v(const LogTable& table) const;

private:
    void take_cells(LogTable& table, const std::vector<const LogColumn*>& cells);
    void take_only_voltage(LogTable& table, const LogColumn& voltage, std::size_t cell_count);

    std::vector<NumberColumn> columns_;
    std::vector<std::string> names_;
    double cells_per_column_ = 1;
};

}  // namespace cellkeeper::cli
