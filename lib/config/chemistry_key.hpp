#pragma once

#include <optional>

#include "core/chemistry.hpp"
#include "text/reader.hpp"

namespace cellkeeper {

/// Takes the usual spellings too, such as "LiFePO4", in any letter case and with any punctuation.
std::optional<Chemistry> read_chemistry(const Reader& key);

}  // namespace cellkeeper
