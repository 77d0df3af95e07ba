#pragma once

#include <string>

#include "cli/common/style.hpp"
#include "cli/common/value.hpp"
#include "cli/probe/probe_findings.hpp"

namespace cellkeeper::cli {

/// A configuration with a pack for each monitor. It loads as it is, and marks what is not known.
std::string starter_config(const Findings& findings);

/// All but the configuration.
Lines probe_lines(const Findings& findings);

/// {"monitors": [...], "problems": [...], "config": text}
Record to_record(const Findings& findings);

}  // namespace cellkeeper::cli
