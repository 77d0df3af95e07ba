#pragma once

#include <string>

#include "cli/common/command.hpp"
#include "cli/common/value.hpp"

namespace cellkeeper::cli {

/// One line of printable ASCII, with its newline. NaN and infinities become null.
std::string json_line(const Record& record);

/// {"error": message, "cause": name}
Record to_record(const Failure& failure);

}  // namespace cellkeeper::cli
