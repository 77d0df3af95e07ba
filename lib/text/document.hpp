#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "text/scalar.hpp"

namespace cellkeeper {

/// A TOML value and where it stands, free of the parser's heavy headers.
struct Node {
    enum class Kind { scalar, list, table, date };

    Kind kind = Kind::table;
    std::size_t line = 1;
    std::string key;  ///< a list's items have the list's key
    Scalar scalar;
    std::vector<Node> children;

    [[nodiscard]] const Node* find(std::string_view child_key) const;
};

/// All that is wrong with a file, so that one round of editing can mend it.
class Problems {
public:
    void add(std::size_t line, std::string message);
    [[nodiscard]] std::size_t count() const { return problems_.size(); }

    /// One "ORIGIN:LINE: message" line for each of the first few, in the file's order.
    [[nodiscard]] std::string report(std::string_view origin) const;

private:
    std::multimap<std::size_t, std::string> problems_;
};

/// Nothing, and a problem, unless the bytes are TOML within the limits on length and nesting.
std::optional<Node> parse_document(std::string_view bytes, Problems& problems);

}  // namespace cellkeeper
