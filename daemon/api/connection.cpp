#include "daemon/api/connection.hpp"

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdint>
#include <utility>

#include <fmt/core.h>

#include "daemon/api/errors.hpp"
#include "daemon/api/size_limit.hpp"

namespace cellkeeper::api {
namespace {

constexpr std::uint32_t primary_owner = 1;

/// Or whether it has been closed.
bool has_room(int descriptor) {
    pollfd room{.fd = descriptor, .events = POLLOUT};
    return ::poll(&room, 1, 0) > 0;
}

/// By the bus's reply to GetConnectionUnixProcessID. From 1.16 on, dbus-daemon no longer knows the
/// number of a process that has ended.
bool owner_has_ended(sd_bus_message* reply) {
    if (const sd_bus_error* error = ::sd_bus_message_get_error(reply)) {
        return ::sd_bus_error_has_name(error, SD_BUS_ERROR_NAME_HAS_NO_OWNER) != 0 ||
               ::sd_bus_error_has_name(error, SD_BUS_ERROR_UNIX_PROCESS_ID_UNKNOWN) != 0;
    }
    std::uint32_t owner = 0;
    return ::sd_bus_message_read(reply, "u", &owner) > 0 &&
           ::kill(static_cast<pid_t>(owner), 0) != 0 && errno == ESRCH;
}

std::string name_is_taken() {
    return fmt::format("{} is taken: is cellkeeperd already running?", dbus::service_name);
}

}  // namespace

Connection::Connection(std::unique_ptr<sdbus::IConnection> bus)
    : bus_(std::move(bus)),
      manager_(dbus::make_object(*bus_, dbus::manager_path)),
      raw_(dbus::raw_bus(*manager_)),
      callers_(raw_),
      backlog_(raw_) {
    manager_->addObjectManager();
    limit_call_size(raw_);
}

Connection::~Connection() {
    ::sd_bus_close(raw_);  // or sdbus-c++ would wait until everything is sent
}

void Connection::ask_for_name(bool take_over) {
    checked(request_name(take_over), "cannot ask for the name");
}

int Connection::request_name(bool take_over) {
    is_taking_over_ = take_over;
    sd_bus_slot* request = nullptr;
    const std::uint64_t flags = SD_BUS_NAME_ALLOW_REPLACEMENT |
                                (take_over ? std::uint64_t{SD_BUS_NAME_REPLACE_EXISTING} : 0U);
    const int result = ::sd_bus_request_name_async(raw_, &request, dbus::service_name, flags,
                                                   take_name_reply, this);
    name_request_.reset(request);
    return result;
}

void Connection::work(Instant now) {
    if ((!backlog_.is_full() || has_room(::sd_bus_get_fd(raw_))) && dbus::dispatch_one(*bus_)) {
        backlog_.expect_progress(now);
    }
}

Events::Wait Connection::next_wait(Instant now) {
    const auto data = bus_->getEventLoopPollData();
    Events::Wait wait{.descriptor = {.fd = data.fd, .events = data.events},
                      .until = std::min(backlog_.look_by(), callers_.give_up_by(now))};
    if (backlog_.is_full()) {
        wait.descriptor.events = POLLOUT;
        wait.until = std::min(wait.until, now + 1s);
    } else if (const int timeout_ms = data.getPollTimeout(); timeout_ms >= 0) {
        wait.until = std::min(wait.until, now + timeout_ms * 1ms);
    }
    return wait;
}

int Connection::take_name_reply(sd_bus_message* reply, void* context, sd_bus_error* /*error*/) {
    auto& connection = *static_cast<Connection*>(context);
    std::uint32_t outcome = 0;
    if (::sd_bus_message_is_method_error(reply, SD_BUS_ERROR_ACCESS_DENIED) > 0) {
        connection.refusal_ = fmt::format(
            "not allowed to own {}: install the bus policy, and run as root or as user cellkeeper",
            dbus::service_name);
    } else if (const sd_bus_error* error = ::sd_bus_message_get_error(reply)) {
        connection.refusal_ = fmt::format("cannot own {}: {}", dbus::service_name, error->name);
    } else if (::sd_bus_message_read(reply, "u", &outcome) > 0 && outcome == primary_owner) {
        connection.has_name_ = true;
    } else if (connection.is_taking_over_ || !connection.ask_who_has_name()) {
        connection.refusal_ = name_is_taken();
    }
    return 1;
}

bool Connection::ask_who_has_name() {
    sd_bus_slot* request = nullptr;
    const int result = ::sd_bus_call_method_async(
        raw_, &request, "org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus",
        "GetConnectionUnixProcessID", take_owner_reply, this, "s", dbus::service_name);
    owner_request_.reset(request);
    return result >= 0;
}

/// dbus-daemon does not see a jammed connection close, so a daemon that has ended may keep its
/// name.
int Connection::take_owner_reply(sd_bus_message* reply, void* context, sd_bus_error* /*error*/) {
    auto& connection = *static_cast<Connection*>(context);
    if (!owner_has_ended(reply) || connection.request_name(true) < 0) {
        connection.refusal_ = name_is_taken();
    }
    return 1;
}

}  // namespace cellkeeper::api
