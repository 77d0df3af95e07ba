#pragma once

#include <expected>
#include <string>
#include <string_view>

#include "estimate/learned.hpp"
#include "store/moment.hpp"
#include "store/save_schedule.hpp"

namespace cellkeeper {

/// The contents of NAME.learned.json.
struct StoredLearned {
    std::string chemistry;
    double cell_count = 0;
    double capacity_ah = 0;  ///< as configured
    Moment measured;         ///< the last sample that it was learned from
    SaveSchedule schedule;   ///< as of then
    Learned learned;
};

std::string to_json(const StoredLearned& stored);

/// The error completes "the file is unusable: ...".
std::expected<StoredLearned, std::string> parse_stored_learned(std::string_view bytes);

}  // namespace cellkeeper
