#pragma once

#include <array>
#include <optional>

#include "sim/bq79616/comparators.hpp"
#include "sim/bq79616/registers.hpp"
#include "sim/violation_log.hpp"

namespace cellkeeper::sim::bq79616 {

/// The sixteen timers, and which switches they close.
class Balancer {
public:
    enum class Sequel { stay, sleep, shutdown };

    /// Samples the settings. A refusal leaves the earlier run going.
    void go(Instant now, const RegisterFile& registers, const Comparators& comparators,
            ViolationLog& log);

    /// Counts the time since the last call, then pauses, resumes or stops. Returns what the device
    /// is to do because the last cell has just finished.
    Sequel update(Instant now, bool host_pauses, bool has_fault, const Comparators& comparators);
    /// A stuck timer does not count.
    void stick(bool stuck) { stuck_ = stuck; }
    [[nodiscard]] Instant next_event() const { return next_event_; }

    /// Paused or not.
    [[nodiscard]] unsigned unfinished() const { return unfinished_; }
    [[nodiscard]] unsigned closed() const { return closed_; }
    /// None while no timer counts.
    [[nodiscard]] std::optional<Instant> ends_at() const;

    [[nodiscard]] unsigned status() const;
    [[nodiscard]] unsigned complete() const;
    /// As BAL_TIME has it, at the last update().
    [[nodiscard]] unsigned time_left(unsigned channel) const;

private:
    void count_until(Instant now);
    void close_switches();
    [[nodiscard]] Duration longest_of(unsigned cells) const;

    // As sampled.
    unsigned selected_ = 0;
    unsigned control_ = 0;
    Duration period_{};
    bool stops_at_voltage_ = false;
    bool pauses_at_thermistor_ = false;

    std::array<Duration, cell_channels> left_{};
    Instant counted_at_;
    Instant next_event_ = never;
    unsigned unfinished_ = 0;
    unsigned closed_ = 0;
    unsigned complete_ = 0;
    unsigned group_ = 0;  ///< the cells whose turn it is
    Duration turn_left_{};

    bool has_started_ = false;
    bool refused_ = false;
    bool aborted_ = false;
    bool too_hot_ = false;
    bool paused_ = false;
    bool stuck_ = false;
};

}  // namespace cellkeeper::sim::bq79616
