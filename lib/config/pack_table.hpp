#pragma once

#include <optional>

#include "config/config.hpp"
#include "config/document.hpp"

namespace cellkeeper {

/// One [pack.NAME] table and those within it; nothing if that added to the problems.
std::optional<PackConfig> read_pack(const Node& table, Problems& problems);

}  // namespace cellkeeper
