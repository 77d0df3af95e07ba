#pragma once

#include "chips/part.hpp"
#include "text/reader.hpp"

namespace cellkeeper {

/// The keys of a pack that go to its chip. With a null part, it checks what it can without one.
ChipSetup read_chip_setup(const Reader& pack, const Part* part);

}  // namespace cellkeeper
