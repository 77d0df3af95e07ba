#pragma once

#include <string>
#include <string_view>

#include <sys/socket.h>
#include <sys/un.h>

#include "core/clock.hpp"
#include "core/file_descriptor.hpp"

namespace cellkeeper {

/// What we tell systemd. Without it, every call does nothing.
///
/// It speaks the protocol of sd_notify(3) itself, because that call waits for as long as systemd
/// does not read. What finds no room here is sent by a later catch_up().
class Supervisor {
public:
    Supervisor();

    void ready() { set_state("READY=1"); }
    void reloading() { set_state("RELOADING=1"); }
    void stopping() { set_state("STOPPING=1"); }

    /// The line in `systemctl status`; sent only when it changes.
    void show_status(const std::string& line);

    /// Feeds the watchdog if a quarter of its time has passed. Call it only while every control
    /// loop is alive (S5), and again by feed_by().
    void feed_watchdog(Instant now);
    /// Later than a feed is due, so that a loop which wakes anyway needs no timer for it.
    [[nodiscard]] Instant feed_by() const { return feed_by_; }

    /// False if something is still unsent.
    bool catch_up();

private:
    void set_state(std::string_view state);
    [[nodiscard]] bool send(std::string_view message) const;

    FileDescriptor socket_;
    sockaddr_un address_{.sun_family = AF_UNIX};
    socklen_t address_size_ = 0;

    Duration feed_interval_{};
    Instant feed_from_ = Instant::max();
    Instant feed_by_ = Instant::max();
    std::string_view unsent_state_;
    std::string status_line_;
    bool status_is_sent_ = true;
};

}  // namespace cellkeeper
