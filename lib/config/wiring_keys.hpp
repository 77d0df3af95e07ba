#pragma once

#include <vector>

#include "chips/part.hpp"
#include "text/reader.hpp"

// What is connected to a pack's chip or chain. `part` is null if the file names none that we know.
namespace cellkeeper {

/// From the keys `cells`, `chips` and `inputs`.
std::vector<unsigned> read_inputs(const Reader& pack, const Part* part);

/// In a chain, an item that names no chip stands for one on each. They are sorted by chip.
std::vector<Thermistor> read_thermistors(const Reader& list, const Part* part,
                                         std::size_t chip_count);

/// Refuses the key if the part is a single chip.
Reader for_chains(const Reader& key, const Part* part);

}  // namespace cellkeeper
