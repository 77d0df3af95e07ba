#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "cli/client/pack.hpp"
#include "cli/common/command.hpp"
#include "cli/common/style.hpp"
#include "text/quantity.hpp"

// What `watch` shows.

namespace cellkeeper::cli {

/// The voltages of an empty and a full bar: round numbers close around the cells'.
Range bar_scale(const std::vector<Cell>& cells);

/// Exactly `columns` wide, and blank for an unknown fraction.
std::string bar(double fraction, std::size_t columns, Style style);

/// Never more lines than the size has rows. Where bars do not fit, cells share lines.
Lines dashboard(const Packs& packs, Style style, Size size);

/// What takes the dashboard's place while the daemon is away.
Lines unavailable_lines(const Failure& failure, Size size);

/// A pack on one line, for a pipe.
std::string log_line(const Pack& pack);

}  // namespace cellkeeper::cli
