#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "text/csv.hpp"

// Home Assistant and InfluxDB export a row for each reading: a sensor's name, a value and a time.
namespace cellkeeper::cli {

struct EntityColumns {
    std::size_t name = 0;
    std::size_t value = 0;
    std::size_t time = 0;
};

/// Nothing unless this is the header of such a log.
std::optional<EntityColumns> find_entity_columns(const CsvReader::Names& names);

/// The rest of the log as CSV with a column for each sensor, whose value holds until its next.
/// This is done in memory, so the log's size is limited. Throws FileError.
std::string widen_entity_log(CsvReader& csv, const EntityColumns& columns);

}  // namespace cellkeeper::cli
