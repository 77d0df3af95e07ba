#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <fmt/core.h>

// The wording that several commands share.
namespace cellkeeper::cli {

/// The value in this format, or "-" if unknown.
std::string or_dash(fmt::format_string<double&> format, double value);

/// "3.412 V", or "-" if unknown.
std::string volts(double voltage_v);

/// "63.2 % ±1.5", or "-" if unknown.
std::string charge_text(double percent, double uncertainty);

/// "cell 2", "cells 2, 5"
std::string name_cells(const std::vector<std::uint32_t>& numbers);

}  // namespace cellkeeper::cli
