#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include <sdbus-c++/sdbus-c++.h>
#include <systemd/sd-bus.h>

// Everything that differs between sdbus-c++ 1.2 (Debian 12) and 2.x (Debian 13). Its headers have
// no version macro, so the build defines SDBUS_MAJOR. Failures are thrown as sdbus::Error.
namespace cellkeeper::dbus {

void own_name(sdbus::IConnection& connection, const char* name);

/// Handles one message, and returns false if there was none. Throws once the bus is gone.
///
/// Version 2's poll data has a second descriptor, by which other threads wake the loop. A
/// connection that only one thread uses can ignore it.
bool dispatch_one(sdbus::IConnection& connection);

/// Calls `on_message` for each message that fits `rule`, for as long as the slot lives.
[[nodiscard]] sdbus::Slot add_match(sdbus::IConnection& connection, const std::string& rule,
                                    sdbus::message_handler on_message);

std::unique_ptr<sdbus::IProxy> make_proxy(sdbus::IConnection& connection,
                                          const std::string& service, const std::string& path);

std::unique_ptr<sdbus::IObject> make_object(sdbus::IConnection& connection,
                                            const std::string& path);

/// Derive from this instead of from a generated adaptor: version 2's do not register themselves.
template <typename Generated>
class Adaptor : public Generated {
protected:
    explicit Adaptor(sdbus::IObject& object) : Generated(object) {
#if SDBUS_MAJOR >= 2
        Generated::registerAdaptor();
#endif
    }
    ~Adaptor() = default;
};

/// Adds a read-only property to an object that has no generated adaptor.
template <typename Getter>
void add_property(sdbus::IObject& object, const char* interface, const char* name, Getter getter) {
#if SDBUS_MAJOR >= 2
    object.addVTable(sdbus::registerProperty(name).withGetter(std::move(getter)))
        .forInterface(interface);
#else
    object.registerProperty(name).onInterface(interface).withGetter(std::move(getter));
#endif
}

/// Call it once every interface has been added, and before the next dispatch.
void finish_object(sdbus::IObject& object);

void emit_changed(sdbus::IObject& object, const char* interface,
                  const std::vector<std::string>& properties);

/// `name` is the error's full D-Bus name.
sdbus::Error make_error(const std::string& name, const std::string& message);

/// The connection under an object, for what sdbus-c++ does not offer. The object keeps it alive.
sd_bus* raw_bus(sdbus::IObject& object);

}  // namespace cellkeeper::dbus
