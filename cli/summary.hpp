#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "config/quantity.hpp"
#include "pack.hpp"
#include "style.hpp"

// The wording that several commands share.

namespace cellkeeper::cli {

/// "3.412 V", or "-" if unknown.
std::string volts(double voltage_v);

/// "63.2 % ±1.5", or "-" if unknown.
std::string charge_text(double percent, double uncertainty);

/// "cell 2", "cells 2, 5"
std::string name_cells(const std::vector<std::uint32_t>& numbers);

/// The lowest and highest of the known voltages; unknown if there is none.
Range voltage_range(const std::vector<Cell>& cells);

/// "voltage 13.62 V", "current +1.20 A", and so on.
std::vector<std::string> readings_of(const Pack& pack);

/// The problem, alarms, inhibitors and manual request, if there are any.
Lines notices_of(const Pack& pack);

/// All that stands above a pack's cells.
Lines summary_of(const Pack& pack, std::size_t columns);

/// "   2  3.412 V *", where the star marks a bleeding cell.
Line cell_line(const Cell& cell);

/// " 63.2 %  ", to go before the reason; empty if no cell's charge is known.
std::string charge_column(const Cell& cell, const std::vector<Cell>& cells);

/// Why it is or is not bleeding, and for how much longer.
std::string reason_of(const Cell& cell);

}  // namespace cellkeeper::cli
