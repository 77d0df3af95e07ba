#pragma once

#include <string>

#include "command.hpp"
#include "pack.hpp"
#include "value.hpp"

namespace cellkeeper::cli {

/// One line of printable ASCII, with its newline. NaN and infinities become null.
std::string json_line(const Record& record);

/// {"packs": {name: {...}}}: the properties of Pack and Balancer in snake_case, and an object for
/// each other interface.
Record to_record(const Packs& packs);

/// {"error": message, "cause": name}
Record to_record(const Failure& failure);

}  // namespace cellkeeper::cli
