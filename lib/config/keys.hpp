#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "chips/setup.hpp"
#include "text/reader.hpp"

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
/// Blames a name of a pack or a bank, as `kind` says, that does not fit a D-Bus path.
void check_name(const Node& table, std::string_view kind, Problems& problems);
/// Reader::table() for one of the tables within a pack, with advice for a key in the wrong table.
Reader pack_subtable(const Reader& place);

}  // namespace cellkeeper
