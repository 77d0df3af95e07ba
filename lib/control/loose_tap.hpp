#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/chemistry.hpp"
#include "core/sample.hpp"

namespace cellkeeper {

/// A floating tap moves voltage from one cell's reading to its neighbour's. Returns the lower
/// cell's index. `before` is the last sample that was accepted, which may be empty.
std::optional<std::size_t> find_loose_tap(const std::vector<double>& voltages_v,
                                          const ChemistryTraits& chemistry, const Sample& before);

}  // namespace cellkeeper
