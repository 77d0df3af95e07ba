#include "bus/connection.hpp"

#include <fmt/core.h>

#include "dbus/names.hpp"

namespace cellkeeper::bus {

std::unique_ptr<sdbus::IConnection> open_bus(BusKind kind) {
    return kind == BusKind::system ? sdbus::createSystemBusConnection()
                                   : sdbus::createSessionBusConnection();
}

std::unique_ptr<sdbus::IObject> make_manager(sdbus::IConnection& connection, const char* path) {
    auto manager = dbus::make_object(connection, path);
    manager->addObjectManager();
    return manager;
}

Server::Wait wait_for(sdbus::IConnection& connection) {
    const auto data = connection.getEventLoopPollData();
    const int timeout_ms = data.getPollTimeout();
    return {.descriptor = {.fd = data.fd, .events = data.events},
            .timeout = timeout_ms < 0 ? Duration::max() : timeout_ms * Duration(1ms)};
}

std::string describe_caller(sdbus::IObject& object) {
    sd_bus_message* call = dbus::raw_call(object);
    std::string caller = ::sd_bus_message_get_sender(call);
    sd_bus_creds* credentials = nullptr;
    uid_t uid = 0;
    pid_t pid = 0;
    // This fails if the caller has left the bus without awaiting the reply.
    if (::sd_bus_query_sender_creds(call, SD_BUS_CREDS_EUID | SD_BUS_CREDS_PID, &credentials) >=
            0 &&
        ::sd_bus_creds_get_euid(credentials, &uid) >= 0 &&
        ::sd_bus_creds_get_pid(credentials, &pid) >= 0) {
        caller += fmt::format(" (uid {}, pid {})", uid, pid);
    }
    ::sd_bus_creds_unref(credentials);
    return caller;
}

sdbus::Error named_error(const char* name, const std::string& message) {
    return dbus::make_error(std::string(dbus::error_prefix) + name, message);
}

}  // namespace cellkeeper::bus
