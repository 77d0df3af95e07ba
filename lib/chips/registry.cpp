#include "chips/registry.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "chips/bq7690x/family.hpp"
#include "chips/bq769x0/family.hpp"
#include "chips/bq769x2/family.hpp"
#include "chips/bq76pl455a/family.hpp"
#include "chips/bq79616/family.hpp"
#include "chips/gauge/family.hpp"

namespace cellkeeper {

std::span<const Family* const> all_families() {
    // The BQ769x0 comes first: it has the fewest registers, and the others' are junk on it.
    static const std::array families{
        &bq769x0::family(),    &bq7690x::family(),     &bq769x2::family(),      &bq79616::family(),
        &bq76pl455a::family(), &gauge::smbus_family(), &gauge::window_family(),
    };
    return families;
}

std::span<const Part* const> all_parts() {
    static const std::vector<const Part*> parts = [] {
        std::vector<const Part*> all;
        for (const Family* family : all_families()) {
            all.insert(all.end(), family->parts.begin(), family->parts.end());
        }
        return all;
    }();
    return parts;
}

const Family& family_of(const Part& part) {
    return **std::ranges::find_if(all_families(), [&](const Family* family) {
        return std::ranges::count(family->parts, &part) > 0;
    });
}

const Part* find_part(std::string_view name) {
    const auto parts = all_parts();
    const auto found =
        std::ranges::find(parts, name, [](const Part* part) { return part->traits().name; });
    return found == parts.end() ? nullptr : *found;
}

}  // namespace cellkeeper
