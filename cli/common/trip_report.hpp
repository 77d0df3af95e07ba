#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/common/style.hpp"
#include "cli/common/value.hpp"
#include "core/trips.hpp"

namespace cellkeeper::cli {

/// A chip's trips, as status, plan and probe show them.
struct TripReport {
    std::optional<Trips> trips;  ///< absent if they are not known
    std::vector<std::string> warnings;

    /// Empty if the trips are not known.
    [[nodiscard]] Lines lines(const std::string& heading) const;

    /// Adds `trips` and `trip_warnings`.
    void add_to(Record& record) const;
};

}  // namespace cellkeeper::cli
