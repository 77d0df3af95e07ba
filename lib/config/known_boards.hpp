#pragma once

#include <span>
#include <string_view>

namespace cellkeeper {

/// A board whose parts we know, as the keys of a pack's table.
struct KnownBoard {
    std::string_view name;
    std::string_view toml;
};

std::span<const KnownBoard> known_boards();

}  // namespace cellkeeper
