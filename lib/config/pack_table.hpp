#pragma once

#include <filesystem>
#include <optional>

#include "config/config.hpp"
#include "text/document.hpp"

namespace cellkeeper {

/// One [pack.NAME] table and those within it; nothing if that added to the problems.
/// Without a `directory` to look in, the files that it names are left unread.
std::optional<PackConfig> read_pack(const Node& table,
                                    const std::optional<std::filesystem::path>& directory,
                                    Problems& problems);

}  // namespace cellkeeper
