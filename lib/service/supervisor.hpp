#pragma once

#include <string>

#include "core/clock.hpp"

namespace cellkeeper {

/// What we tell systemd. Without it, every call does nothing.
class Supervisor {
public:
    Supervisor();

    static void ready();
    static void reloading();
    static void stopping();

    /// The line in `systemctl status`; sent only when it changes.
    void show_status(std::string line);

    /// Feeds the watchdog if that is due. Call it only while every control loop is alive (S5).
    void feed_watchdog(Instant now);
    [[nodiscard]] Instant next_feed() const { return next_feed_; }

private:
    Duration feed_interval_{};
    Instant next_feed_ = Instant::max();
    std::string status_line_;
};

}  // namespace cellkeeper
