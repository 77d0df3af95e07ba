#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "cli/client/pack.hpp"
#include "cli/common/style.hpp"
#include "cli/common/wording.hpp"
#include "text/quantity.hpp"

// How status and watch describe a pack.

namespace cellkeeper::cli {

/// The lowest and highest of the known voltages; unknown if there is none.
Range voltage_range(const std::vector<Cell>& cells);

/// "voltage 13.62 V", "current +1.20 A", and so on.
std::vector<std::string> readings_of(const Pack& pack);

/// "40 s", "12 min", "2.5 h", "3.1 days"
std::string rough_time(double seconds);

Tone tone_of(std::string_view severity);

/// The notices, problem, alarms, inhibitors, limits and manual request, if there are any.
Lines remarks_of(const Pack& pack);

/// All that stands above a pack's cells.
Lines summary_of(const Pack& pack, std::size_t columns);

/// "   2  3.412 V *", where the star marks a bleeding cell. "!" marks one that a notice names.
Line cell_line(const Cell& cell);

/// " 63.2 %  ", to go before the reason; empty if no cell's charge is known.
std::string charge_column(const Cell& cell, const std::vector<Cell>& cells);

/// Why it is or is not bleeding, and for how much longer.
std::string reason_of(const Cell& cell);

}  // namespace cellkeeper::cli
