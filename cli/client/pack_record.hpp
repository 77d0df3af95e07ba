#pragma once

#include "cli/client/pack.hpp"

namespace cellkeeper::cli {

/// {"packs": {name: {...}}}: the properties of Pack and Balancer in snake_case, and an object for
/// each other interface.
Record to_record(const Packs& packs);

}  // namespace cellkeeper::cli
