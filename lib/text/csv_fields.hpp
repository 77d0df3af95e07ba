#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace cellkeeper {

struct SplitLine {
    std::vector<std::string> fields{""};
    bool quote_open = false;
};

/// A quote counts only at the start of a field, so that 5" in a note is harmless.
SplitLine split_fields(std::string_view text, char separator);

/// A name's letters and digits, in lower case: "Time (s)" is "times".
std::string column_key(std::string_view name);

/// Without the empty ones at the end.
std::vector<std::string> column_keys_of(const std::vector<std::string>& names);

}  // namespace cellkeeper
