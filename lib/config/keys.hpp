#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "chips/setup.hpp"
#include "config/document.hpp"

namespace cellkeeper {

/// A number in the protection table.
struct ProtectionKey {
    std::string_view key;
    std::optional<double> Protection::* field;
    Unit unit;
    Range range;  ///< only wide enough to catch a slip: the part knows its own
};

std::span<const ProtectionKey> protection_keys();

/// "pack" and the tables within it.
Names table_names();

/// Every key that one of those tables may hold.
Names keys_of(std::string_view table);

/// Blames each key that the table may not hold. An empty `table` is the top of the file.
void refuse_unknown_keys(const Node& node, std::string_view table, Problems& problems);
/// The same in another file than the daemon's.
void refuse_unknown_keys(const Node& node, const Names& known, Problems& problems);

}  // namespace cellkeeper
