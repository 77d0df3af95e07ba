#pragma once

#include <string>
#include <vector>

#include "protection/pack_rating.hpp"

namespace cellkeeper {

/// One sentence for each way in which the chip's trips do not suit the pack, with what to do.
std::vector<std::string> review_trips(const Trips& trips, const PackRating& pack);

}  // namespace cellkeeper
