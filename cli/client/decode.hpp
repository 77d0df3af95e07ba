#pragma once

#include <sdbus-c++/sdbus-c++.h>

#include "cli/common/value.hpp"

namespace cellkeeper::cli {

/// A property's value; nothing if it is of a type that this program does not know. A structure
/// becomes a record.
Value decode(const sdbus::Variant& variant);

}  // namespace cellkeeper::cli
