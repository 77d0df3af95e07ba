#include "text/unknown_keys.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "text/text.hpp"

namespace cellkeeper {

std::string advice_among(std::string_view key, const Names& known) {
    const auto meant = nearest_name(key, known);
    return meant ? fmt::format("did you mean {}?", *meant) : "the keys here are " + joined(known);
}

void refuse_unknown_keys(const Node& table, const Names& known, Problems& problems,
                         const KeyAdvice& advise) {
    constexpr std::size_t max_advised = 200;  // the search for a suggestion is the slow part
    for (const Node& child : table.children) {
        if (std::ranges::count(known, child.key) > 0) {
            continue;
        }
        std::string advice = "remove it";
        if (problems.count() < max_advised) {
            advice = advise ? advise(child.key) : advice_among(child.key, known);
        }
        problems.add(child.line, fmt::format("unknown {} {}; {}",
                                             child.kind == Node::Kind::table ? "table" : "key",
                                             in_quotes(child.key), advice));
    }
}

}  // namespace cellkeeper
