#pragma once

#include <span>
#include <string_view>

#include "chips/part.hpp"

namespace cellkeeper {

struct Family;

/// In the order in which to try recognising them.
std::span<const Family* const> all_families();

std::span<const Part* const> all_parts();

const Family& family_of(const Part& part);

/// By its lower-case name; null if there is none.
const Part* find_part(std::string_view name);

}  // namespace cellkeeper
