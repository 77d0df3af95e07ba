#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "core/units.hpp"
#include "text/date_time.hpp"

namespace cellkeeper::cli {

enum class CurrentSign { charge_positive, discharge_positive };

/// What the user says of a log. Whatever is left empty is worked out from the log itself.
struct LogOptions {
    std::string time_column;
    std::string time_unit;
    std::optional<DateOrder> date_order;
    std::string current_column;
    std::string current_unit;
    std::optional<CurrentSign> current_sign;
    std::string cell_columns;  ///< a pattern in which * and ? are wild
    std::string temperature_column;
    double max_gap_s = unknown;
};

/// The pack that the configuration describes. The log's values are judged against it.
struct LoggedPack {
    double capacity_ah = 0;
    std::size_t cell_count = 1;
};

}  // namespace cellkeeper::cli
