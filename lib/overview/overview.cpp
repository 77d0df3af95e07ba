#include "overview/overview.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

namespace cellkeeper {
namespace {

constexpr auto stopped_name = "service-stopped";

/// More than the wall clock drifts from the steady one between two polls.
constexpr double least_clock_jump_s = 2;

/// A chip that has just been woken or reset is offline for a second or two.
constexpr Duration start_up_grace = 5s;

bool was_stopped_cleanly(const OverviewMemory& memory) {
    return std::ranges::any_of(memory.events, [](const Event& event) {
        return event.lasts() && event.name == stopped_name;
    });
}

/// "cells 2.850 to 3.301 V, -35.0 A, charge 8 %, 21.5 °C", after the pack's problem if it has one.
std::string readings_in_words(const PackStatus& status) {
    std::vector<std::string> parts;
    const auto add_range = [&](std::vector<double> values, const char* label, int decimals,
                               const char* unit) {
        std::erase_if(values, [](double value) { return !is_known(value); });
        if (!values.empty()) {
            const auto [least, most] = std::ranges::minmax(values);
            parts.push_back(
                fmt::format("{}{}{:.{}f} {}", label,
                            least < most ? fmt::format("{:.{}f} to ", least, decimals) : "", most,
                            decimals, unit));
        }
    };
    add_range(status.sample.cell_voltages_v, "cells ", 3, "V");
    add_range({std::round(10 * status.sample.current_a) / 10 + 0.0},  // never -0.0
              "current ", 1, "A");
    add_range({100 * status.estimate.state_of_charge}, "charge ", 0, "%");
    add_range(status.sample.temperatures_c, "temperature ", 1, "°C");
    const bool has_both = !status.problem.empty() && !parts.empty();
    return fmt::format("{}{}{}", status.problem, has_both ? "; " : "", fmt::join(parts, ", "));
}

std::string no_readings() {
    return {};
}

}  // namespace

Overview::Overview(PackLayout layout, const std::optional<OverviewMemory>& memory,
                   const WallTime& now)
    : layout_(std::move(layout)),
      log_(memory ? memory->events : std::vector<Event>{}),
      meter_(layout_.capacity_ah, memory ? memory->day_start : DayStart{}),
      started_(now),
      updated_(now) {
    // What lasted at a power cut ends now, since nothing is known of the time in between.
    if (memory && !was_stopped_cleanly(*memory)) {
        Notices interruption{
            {.name = "service-interrupted",
             .severity = Severity::warning,
             .text = "cellkeeper has started again after a power cut or a crash."}};
        log_.follow(interruption, now.since_epoch_s, no_readings);
    }
    log_.follow(notices_, now.since_epoch_s, no_readings);
}

EventLog::News Overview::update(const PackCondition& condition, const WallTime& now) {
    follow_clock(now);
    if (layout_.measures_current) {
        meter_.update(condition.status, now.steady, now.day);
    }
    Notices latest;
    const NoticeEvidence evidence{condition, layout_, notices_};
    add_alarm_notices(evidence, latest);
    add_limit_notices(evidence, latest);
    sort_by_severity(latest);
    for (Notice& notice : latest) {
        notice.pack = layout_.name;
    }
    notices_ = std::move(latest);
    if (!condition.status.measured_at && now.steady < started_.steady + start_up_grace) {
        for (Notice& notice : notices_) {
            notice.since_epoch_s = started_.since_epoch_s;
        }
        return {};
    }
    return log_.follow(notices_, now.since_epoch_s,
                       [&] { return readings_in_words(condition.status); });
}

void Overview::stop(const WallTime& now) {
    follow_clock(now);
    Notices stopped{
        {.name = stopped_name, .text = "cellkeeper was stopped, or reloaded this pack."}};
    log_.follow(stopped, now.since_epoch_s, no_readings);
}

OverviewMemory Overview::memory() const {
    return {meter_.day_start(), log_.events()};
}

/// A board without a real-time clock learns the time only some while after it has started.
void Overview::follow_clock(const WallTime& now) {
    const WallTime before = std::exchange(updated_, now);
    const double jump_s =
        now.since_epoch_s - before.since_epoch_s - to_seconds(now.steady - before.steady);
    if (std::abs(jump_s) > least_clock_jump_s) {
        log_.shift(jump_s);
    }
}

}  // namespace cellkeeper
