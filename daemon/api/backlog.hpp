#pragma once

#include <systemd/sd-bus.h>

#include "core/clock.hpp"

namespace cellkeeper::api {

/// Watches whether the bus reads what we send. dbus-daemon stops reading from a sender once too
/// many of its messages wait for a client that does not read them.
class Backlog {
public:
    /// Also limits what the socket holds.
    explicit Backlog(sd_bus* bus);

    /// Call it whenever the main thread wakes, before sending.
    void look(Instant now);
    /// When to look again at the latest.
    [[nodiscard]] Instant look_by() const { return look_by_; }
    /// A client waits for what has just been sent, so see soon whether the bus has read it.
    void expect_progress(Instant now);

    /// The socket has no room, so whatever is sent would queue up in our memory.
    [[nodiscard]] bool is_full() const;
    /// Signals should wait, and be merged.
    [[nodiscard]] bool is_behind() const;
    /// The bus has read nothing for seconds.
    [[nodiscard]] bool is_jammed() const;

private:
    sd_bus* bus_;
    int unread_bytes_ = 0;
    Instant progressed_at_;
    Duration stuck_for_{};
    Instant look_by_ = Instant::max();
};

}  // namespace cellkeeper::api
