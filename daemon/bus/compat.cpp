#include "bus/compat.hpp"

#include <fmt/core.h>

#include "dbus/names.hpp"

namespace cellkeeper::bus {

std::unique_ptr<sdbus::IConnection> open_bus(BusKind kind) {
    return kind == BusKind::system ? sdbus::createSystemBusConnection()
                                   : sdbus::createSessionBusConnection();
}

void own_name(sdbus::IConnection& connection, const char* name) {
    connection.requestName(name);
}

std::unique_ptr<sdbus::IObject> make_object(sdbus::IConnection& connection,
                                            const std::string& path) {
    return sdbus::createObject(connection, path);
}

void finish_object(sdbus::IObject& object) {
    object.finishRegistration();
}

std::unique_ptr<sdbus::IObject> make_manager(sdbus::IConnection& connection, const char* path) {
    auto manager = make_object(connection, path);
    manager->addObjectManager();
    return manager;
}

sd_bus* raw_bus(sdbus::IObject& object) {
    // Version 1.2 shows its handles only to a message's subclasses.
    struct Unsent : sdbus::Signal {
        sd_bus* bus() { return ::sd_bus_message_get_bus(static_cast<sd_bus_message*>(msg_)); }
    };
    return Unsent{object.createSignal(dbus::service_name, "Unsent")}.bus();
}

Server::Wait wait_for(sdbus::IConnection& connection) {
    const auto data = connection.getEventLoopPollData();
    const int timeout_ms = data.getPollTimeout();
    return {.descriptor = {.fd = data.fd, .events = data.events},
            .timeout = timeout_ms < 0 ? Duration::max() : timeout_ms * Duration(1ms)};
}

void dispatch(sdbus::IConnection& connection) {
    connection.processPendingRequest();
}

void emit_changed(sdbus::IObject& object, const char* interface,
                  const std::vector<std::string>& properties) {
    object.emitPropertiesChangedSignal(interface, properties);
}

std::string describe_caller(const sdbus::IObject& object) {
    const sdbus::Message& message = *object.getCurrentlyProcessedMessage();
    try {
        return fmt::format("{} (uid {}, pid {})", message.getSender(), message.getCredsEuid(),
                           message.getCredsPid());
    } catch (const sdbus::Error&) {
        return message.getSender();  // it has left the bus without awaiting the reply
    }
}

sdbus::Error named_error(const char* name, const std::string& message) {
    return {std::string(dbus::error_prefix) + name, message};
}

}  // namespace cellkeeper::bus
