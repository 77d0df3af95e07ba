#include "daemon/api/backlog.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>

#include <linux/sockios.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

namespace cellkeeper::api {
namespace {

constexpr int socket_bytes = 128 * 1024;  // sd-bus asks for 8 MiB
constexpr Duration look_interval = 250ms;
constexpr Duration jam_time = 1500ms;

}  // namespace

Backlog::Backlog(sd_bus* bus) : bus_(bus) {
    ::setsockopt(::sd_bus_get_fd(bus), SOL_SOCKET, SO_SNDBUF, &socket_bytes, sizeof socket_bytes);
}

void Backlog::look(Instant now) {
    int unread_bytes = 0;
    ::ioctl(::sd_bus_get_fd(bus_), SIOCOUTQ, &unread_bytes);
    const int before = std::exchange(unread_bytes_, unread_bytes);
    if (before == 0 || unread_bytes < before) {
        progressed_at_ = now;
    }
    stuck_for_ = now - progressed_at_;
    look_by_ = unread_bytes == 0 ? Instant::max() : now + look_interval;
}

void Backlog::expect_progress(Instant now) {
    look_by_ = std::min(look_by_, now + look_interval);
}

bool Backlog::is_full() const {
    std::uint64_t queued = 0;
    return ::sd_bus_get_n_queued_write(bus_, &queued) >= 0 && queued > 0;
}

bool Backlog::is_behind() const {
    return stuck_for_ >= look_interval || is_full();
}

bool Backlog::is_jammed() const {
    return stuck_for_ >= jam_time;
}

}  // namespace cellkeeper::api
