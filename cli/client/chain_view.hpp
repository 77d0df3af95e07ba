#pragma once

#include <cstddef>

#include "cli/client/pack.hpp"
#include "cli/common/style.hpp"

namespace cellkeeper::cli {

/// A chain with more cells than a terminal has rows for.
bool is_long_chain(const Pack& pack);

/// The cells that stand out, and then a few words on each chip, those with a notice first.
Lines chain_lines(const Pack& pack, std::size_t columns);

}  // namespace cellkeeper::cli
