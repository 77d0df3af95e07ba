#pragma once

#include <cstdint>
#include <optional>

#include "control/status.hpp"

namespace cellkeeper {

/// Today's energy, and how long the charge will last. A bank's is the sum of its packs'.
struct Usage {
    double in_today_wh = unknown;
    double out_today_wh = unknown;
    double mean_current_a = unknown;
    double charge_ah = unknown;
    double room_ah = unknown;

    /// At the mean current. Unknown unless that flows in this direction.
    [[nodiscard]] double time_to_empty_s() const;
    [[nodiscard]] double time_to_full_s() const;
};

/// The energy counters as a day began.
struct DayStart {
    std::int32_t day = 0;  ///< as in 20260131, in local time
    double in_wh = 0;
    double out_wh = 0;

    bool operator==(const DayStart&) const = default;
};

class UsageMeter {
public:
    UsageMeter(double capacity_ah, DayStart day_start)
        : capacity_ah_(capacity_ah), day_start_(day_start) {}

    void update(const PackStatus& status, Instant now, std::int32_t today);

    [[nodiscard]] const Usage& usage() const { return usage_; }
    [[nodiscard]] const DayStart& day_start() const { return day_start_; }

private:
    void count_energy(const Estimate& estimate, std::int32_t today);
    void average_current(double current_a, Instant now);

    double capacity_ah_;
    DayStart day_start_;
    Usage usage_;
    Instant updated_at_;
    double flowing_s_ = 0;  ///< in the present direction
};

}  // namespace cellkeeper
