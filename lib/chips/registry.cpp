#include "chips/registry.hpp"

#include <algorithm>
#include <vector>

namespace cellkeeper {

std::span<const Part* const> all_parts() {
    static const std::vector<const Part*> parts;
    return parts;
}

const Part* find_part(std::string_view name) {
    const auto parts = all_parts();
    const auto found =
        std::ranges::find(parts, name, [](const Part* part) { return part->traits().name; });
    return found == parts.end() ? nullptr : *found;
}

}  // namespace cellkeeper
