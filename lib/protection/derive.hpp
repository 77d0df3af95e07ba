#pragma once

#include <optional>

#include "protection/pack_rating.hpp"

namespace cellkeeper {

/// Works out every trip for a pack whose setup has a protection table. `rated_current_a` is the
/// most that its board may carry.
DerivedProtection derive_protection(const PackRating& pack, std::optional<double> rated_current_a);

}  // namespace cellkeeper
