#pragma once

#include <vector>

#include "cli/replay/log_options.hpp"
#include "cli/replay/log_table.hpp"

namespace cellkeeper::cli {

/// Where a log has its cells' temperature, if anywhere.
class TemperatureColumns {
public:
    /// Adds its choice to the table's uses. Throws FileError.
    TemperatureColumns(LogTable& table, const LogOptions& options);

    /// The mean of the sensors that read something possible.
    [[nodiscard]] double read_c(const LogTable& table) const;

private:
    std::vector<NumberColumn> columns_;
    bool refuses_text_ = false;
};

}  // namespace cellkeeper::cli
