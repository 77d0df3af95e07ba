#include "service/supervisor.hpp"

#include <cstdint>
#include <utility>

#include <systemd/sd-daemon.h>

#include "config/text.hpp"

namespace cellkeeper {

Supervisor::Supervisor() {
    if (std::uint64_t timeout_us = 0; ::sd_watchdog_enabled(0, &timeout_us) > 0) {
        feed_interval_ = std::chrono::microseconds(timeout_us) / 4;
        next_feed_ = Instant();
    }
}

void Supervisor::ready() {
    ::sd_notify(0, "READY=1");
}

void Supervisor::reloading() {
    ::sd_notify(0, "RELOADING=1");
}

void Supervisor::stopping() {
    ::sd_notify(0, "STOPPING=1");
}

void Supervisor::show_status(std::string line) {
    if (line != status_line_) {
        status_line_ = std::move(line);
        ::sd_notify(0, ("STATUS=" + printable(status_line_)).c_str());
    }
}

void Supervisor::feed_watchdog(Instant now) {
    if (now >= next_feed_) {
        ::sd_notify(0, "WATCHDOG=1");
        next_feed_ = now + feed_interval_;
    }
}

}  // namespace cellkeeper
