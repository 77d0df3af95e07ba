#include "dbus/compat.hpp"

#include "dbus/names.hpp"

namespace cellkeeper::dbus {
namespace {

#if SDBUS_MAJOR >= 2
using ServiceName = sdbus::ServiceName;
using ErrorName = sdbus::Error::Name;
using InterfaceName = sdbus::InterfaceName;
using SignalName = sdbus::SignalName;
#else
using ServiceName = std::string;
using ErrorName = std::string;
using InterfaceName = std::string;
using SignalName = std::string;
#endif

}  // namespace

void own_name(sdbus::IConnection& connection, const char* name) {
    connection.requestName(ServiceName(name));
}

bool dispatch_one(sdbus::IConnection& connection) {
#if SDBUS_MAJOR >= 2
    return connection.processPendingEvent();
#else
    return connection.processPendingRequest();
#endif
}

sdbus::Slot add_match(sdbus::IConnection& connection, const std::string& rule,
                      sdbus::message_handler on_message) {
#if SDBUS_MAJOR >= 2
    return connection.addMatch(rule, std::move(on_message), sdbus::return_slot);
#else
    return connection.addMatch(rule, std::move(on_message));
#endif
}

std::unique_ptr<sdbus::IProxy> make_proxy(sdbus::IConnection& connection,
                                          const std::string& service, const std::string& path) {
    return sdbus::createProxy(connection, ServiceName(service), sdbus::ObjectPath(path));
}

std::unique_ptr<sdbus::IObject> make_object(sdbus::IConnection& connection,
                                            const std::string& path) {
    return sdbus::createObject(connection, sdbus::ObjectPath(path));
}

void finish_object([[maybe_unused]] sdbus::IObject& object) {
#if SDBUS_MAJOR < 2
    object.finishRegistration();
#endif
}

void emit_changed(sdbus::IObject& object, const char* interface,
                  const std::vector<std::string>& properties) {
#if SDBUS_MAJOR >= 2
    object.emitPropertiesChangedSignal(
        interface, std::vector<sdbus::PropertyName>(properties.begin(), properties.end()));
#else
    object.emitPropertiesChangedSignal(interface, properties);
#endif
}

sdbus::Error make_error(const std::string& name, const std::string& message) {
    return {ErrorName(name), message};
}

sd_bus* raw_bus(sdbus::IObject& object) {
    // Both versions show their handles only to a message's subclasses.
    struct Unsent : sdbus::Signal {
        sd_bus* bus() { return ::sd_bus_message_get_bus(static_cast<sd_bus_message*>(msg_)); }
    };
    return Unsent{object.createSignal(InterfaceName(service_name), SignalName("Unsent"))}.bus();
}

}  // namespace cellkeeper::dbus
