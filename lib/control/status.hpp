#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "balance/reason.hpp"
#include "core/clock.hpp"
#include "core/estimate.hpp"
#include "core/sample.hpp"
#include "core/trips.hpp"
#include "transport/error_counts.hpp"

namespace cellkeeper {

enum class PackState { starting, online, offline };

std::string_view name_of(PackState state);

/// All that is known of a pack after a poll.
struct PackStatus {
    explicit PackStatus(std::size_t cell_count, bool is_gauge = false);

    /// Turns everything that was read from the chip into unknown (S7).
    void lose_contact(std::string cause);

    /// All but its counters.
    void forget_estimate();

    PackState state = PackState::starting;
    std::string problem;
    std::string chip_report;  ///< what the driver found and did at its latest start

    std::optional<Trips> trips;          ///< absent if they cannot be read, and while offline
    std::optional<Instant> measured_at;  ///< of the last good sample
    Sample sample;                       ///< its lists are empty before the first good one
    ErrorCounts errors;
    Estimate estimate;

    Inhibitors inhibitors;
    CellSet wanted;  ///< by the strategy or the request, whether or not it is their turn
    CellSet requested;
    bool delegated = false;  ///< the chip balances by itself
    std::vector<Reason> reasons;
    std::vector<double> bled_ah;
    std::vector<double> remaining_s;

private:
    void forget_reasons();

    bool is_gauge_;
};

}  // namespace cellkeeper
