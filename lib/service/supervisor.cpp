#include "service/supervisor.hpp"

#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <tuple>

#include <systemd/sd-daemon.h>

#include "text/text.hpp"

namespace cellkeeper {

Supervisor::Supervisor() {
    const char* const variable = ::secure_getenv("NOTIFY_SOCKET");
    const std::string_view path = variable != nullptr ? variable : "";
    if (path.empty() || path.size() >= sizeof address_.sun_path) {
        return;
    }
    path.copy(address_.sun_path, path.size());
    if (path.starts_with('@')) {
        address_.sun_path[0] = '\0';  // the abstract namespace
    }
    address_size_ = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + path.size());
    socket_ = FileDescriptor(::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));

    if (std::uint64_t timeout_us = 0; ::sd_watchdog_enabled(0, &timeout_us) > 0) {
        feed_interval_ = std::chrono::microseconds(timeout_us) / 4;
        feed_from_ = feed_by_ = Instant();
    }
}

void Supervisor::show_status(const std::string& line) {
    if (line != status_line_) {
        status_line_ = line;
        status_is_sent_ = false;
        catch_up();
    }
}

void Supervisor::feed_watchdog(Instant now) {
    if (now >= feed_from_) {
        std::ignore = send("WATCHDOG=1");  // no room means that earlier feeds are still unread
        feed_from_ = now + feed_interval_;
        feed_by_ = feed_from_ + feed_interval_ / 2;
    }
}

bool Supervisor::catch_up() {
    if (!unsent_state_.empty() && send(unsent_state_)) {
        unsent_state_ = {};
    }
    status_is_sent_ = status_is_sent_ || send("STATUS=" + printable(status_line_));
    return unsent_state_.empty() && status_is_sent_;
}

void Supervisor::set_state(std::string_view state) {
    unsent_state_ = state;
    catch_up();
}

/// False only if it is worth another try.
bool Supervisor::send(std::string_view message) const {
    return !socket_.is_open() ||
           ::sendto(socket_.get(), message.data(), message.size(), MSG_NOSIGNAL,
                    reinterpret_cast<const sockaddr*>(&address_), address_size_) >= 0 ||
           errno != EAGAIN;
}

}  // namespace cellkeeper
