#pragma once

#include "protection/pack_rating.hpp"

namespace cellkeeper {

/// Works out every trip for a pack whose setup has a protection table.
DerivedProtection derive_protection(const PackRating& pack);

}  // namespace cellkeeper
