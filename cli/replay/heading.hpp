#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/replay/log_units.hpp"

namespace cellkeeper::cli {

enum class Role { none, time, current, power, cell, voltage, temperature, state };

/// What a column's heading says that it holds. Its values have the last word.
struct Heading {
    /// cellkeeper's own names always win, and what the user chose wins over those.
    static constexpr int own_rank = -1;
    static constexpr int chosen_rank = -2;

    Role role = Role::none;
    std::optional<LogUnit> unit;
    int rank = 0;  ///< among the columns of its role, the lowest fits best

    /// Of a current: 1 if it is named for charging, -1 if for discharging.
    int direction = 0;
    bool is_elapsed_time = false;
    /// A tester's own count is finer than its dates. A BMS's uptime starts again at each boot.
    bool is_test_time = false;

    std::vector<std::size_t> numbers;  ///< all that the heading holds
    std::size_t cell_number = 0;
    bool names_a_cell = false;  ///< "Cell 1" does, and "V1" does not
    std::string family;         ///< what the headings of one pack's cells share
};

Heading read_heading(std::string_view text);

Measure measure_of(Role role);

}  // namespace cellkeeper::cli
