#pragma once

#include "config/config.hpp"
#include "text/reader.hpp"

// The protection table.
namespace cellkeeper {

/// What it spells out.
Protection read_protection(const Reader& table);

/// Adds the trips that `derive` asks for, once the rest of the pack has been read.
void read_derived_protection(const Reader& table, PackConfig& pack);

}  // namespace cellkeeper
