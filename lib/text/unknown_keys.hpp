#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "text/document.hpp"

namespace cellkeeper {

/// Says what to do about a key that a table may not hold.
using KeyAdvice = std::function<std::string(std::string_view key)>;

/// Suggests the known key that is spelled most alike, or else lists them all.
std::string advice_among(std::string_view key, const Names& known);

/// Adds a problem for each key of the table that is not known. Without `advise`, the advice is
/// advice_among().
void refuse_unknown_keys(const Node& table, const Names& known, Problems& problems,
                         const KeyAdvice& advise = {});

}  // namespace cellkeeper
