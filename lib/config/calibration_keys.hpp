#pragma once

#include "chips/part.hpp"
#include "text/reader.hpp"

namespace cellkeeper {

/// From `invert_current` and the calibration table. `part` is null if the file names none that we
/// know, and `cell_count` is then 0.
Corrections read_corrections(const Reader& pack, const Part* part, std::size_t cell_count);

}  // namespace cellkeeper
