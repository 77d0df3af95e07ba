#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/units.hpp"
#include "overview/notice.hpp"

namespace cellkeeper {

/// A notice from its beginning to its end. Times are seconds since the epoch.
struct Event {
    std::string name;
    std::string cause;
    Severity severity = Severity::info;
    std::string text;
    std::string detail;  ///< the readings as it began
    double began_s = 0;
    double ended_s = unknown;  ///< unknown while it lasts
    std::uint32_t count = 1;   ///< how often it has begun

    // A time from an earlier run is not moved when this run's clock is set.
    bool began_in_this_run = false;
    bool ended_in_this_run = false;

    [[nodiscard]] bool lasts() const { return !is_known(ended_s); }
};

/// A pack's latest events, in the order in which they began.
class EventLog {
public:
    static constexpr std::size_t capacity = 100;
    /// So that the end of each day's charge does not push the alarms out.
    static constexpr std::size_t info_capacity = 40;
    /// A notice that is back this soon counts as the same event.
    static constexpr double recurrence_s = 300;

    /// What a call has changed.
    struct News {
        std::optional<Severity> most_severe;  ///< of the events that have changed in any way
        bool has_new_critical = false;
    };

    explicit EventLog(std::vector<Event> earlier = {}) : events_(std::move(earlier)) {}

    /// Begins and ends events to match the notices, and gives each notice its time.
    News follow(Notices& notices, double now_s, const std::function<std::string()>& readings);
    /// Moves this run's times, after the clock has been set by that much.
    void shift(double by_s);

    [[nodiscard]] const std::vector<Event>& events() const { return events_; }
    /// It rises with every change.
    [[nodiscard]] std::uint64_t revision() const { return revision_; }

private:
    std::vector<Event>::iterator event_for(const Notice& notice, double now_s);
    void drop_oldest();

    std::vector<Event> events_;
    std::uint64_t revision_ = 1;
};

}  // namespace cellkeeper
