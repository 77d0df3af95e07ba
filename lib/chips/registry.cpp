#include "chips/registry.hpp"

#include <algorithm>
#include <vector>

#include "chips/bq7690x/parts.hpp"

namespace cellkeeper {

std::span<const Part* const> all_parts() {
    static const std::vector<const Part*> parts = [] {
        std::vector<const Part*> all;
        for (const auto& family : {
                 bq7690x::parts(),
             }) {
            all.insert(all.end(), family.begin(), family.end());
        }
        return all;
    }();
    return parts;
}

const Part* find_part(std::string_view name) {
    const auto parts = all_parts();
    const auto found =
        std::ranges::find(parts, name, [](const Part* part) { return part->traits().name; });
    return found == parts.end() ? nullptr : *found;
}

}  // namespace cellkeeper
