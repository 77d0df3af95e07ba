#pragma once

#include <optional>
#include <string>
#include <vector>

#include "overview/event_log.hpp"
#include "overview/evidence.hpp"
#include "overview/usage.hpp"

namespace cellkeeper {

/// What an overview keeps across restarts.
struct OverviewMemory {
    DayStart day_start;
    std::vector<Event> events;
};

/// One instant on the steady clock and on the wall clock.
struct WallTime {
    Instant steady;
    double since_epoch_s = 0;
    std::int32_t day = 0;  ///< as in DayStart
};

/// What a pack's owner is shown beside the readings: notices, their log, and the usage.
class Overview {
public:
    Overview(PackLayout layout, const std::optional<OverviewMemory>& memory, const WallTime& now);

    EventLog::News update(const PackCondition& condition, const WallTime& now);
    /// Ends every event, and begins one for the time until the next start.
    void stop(const WallTime& now);

    /// The most severe first.
    [[nodiscard]] const Notices& notices() const { return notices_; }
    [[nodiscard]] const EventLog& log() const { return log_; }
    [[nodiscard]] const Usage& usage() const { return meter_.usage(); }
    [[nodiscard]] const DayStart& day_start() const { return meter_.day_start(); }
    [[nodiscard]] OverviewMemory memory() const;

private:
    void follow_clock(const WallTime& now);

    PackLayout layout_;
    Notices notices_;
    EventLog log_;
    UsageMeter meter_;
    WallTime started_;
    WallTime updated_;
};

}  // namespace cellkeeper
