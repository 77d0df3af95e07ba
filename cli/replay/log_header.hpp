#pragma once

#include <vector>

#include "cli/replay/heading.hpp"
#include "cli/replay/log_options.hpp"
#include "text/csv.hpp"

namespace cellkeeper::cli {

/// What each name says, or what the options say in its place.
std::vector<Heading> read_headings(const CsvReader::Names& names, const LogOptions& options);

/// A log's header names a time, a current or power, and a voltage. The options must outlive this.
CsvReader::HeaderRule log_header_rule(const LogOptions& options);

}  // namespace cellkeeper::cli
