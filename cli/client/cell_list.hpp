#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "cli/common/value.hpp"

namespace cellkeeper::cli {

/// Reads "2 5" or "2,5" into ascending numbers, each once. The error for an empty list asks for the
/// cells to `verb`, and every error shows the `example`. Throws Failure.
std::vector<std::uint32_t> parse_cells(const std::vector<std::string>& words, std::string_view verb,
                                       std::string_view example);

List to_list(const std::vector<std::uint32_t>& cells);

}  // namespace cellkeeper::cli
