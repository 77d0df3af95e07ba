#pragma once

#include <vector>

#include "chips/part.hpp"

namespace cellkeeper::bq7690x {

/// The BQ76905 and the BQ76907.
std::vector<const Part*> parts();

}  // namespace cellkeeper::bq7690x
