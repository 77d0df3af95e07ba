#pragma once

#include "config/config.hpp"
#include "text/reader.hpp"

namespace cellkeeper {

/// Reads a pack's `limits` table over its chemistry's defaults.
LimitSettings read_limits(const Reader& table, const Hardware& hardware);

}  // namespace cellkeeper
