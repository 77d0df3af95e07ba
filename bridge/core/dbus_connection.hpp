#pragma once

#include <memory>

#include <systemd/sd-bus.h>

#include "bridge/core/loop.hpp"
#include "dbus/names.hpp"

// Plain sd-bus, which joins the event loop and never blocks it.
namespace cellkeeper::bridge {

using dbus::BusKind;

struct DbusRelease {
    void operator()(sd_bus* bus) const { ::sd_bus_close_unref(bus); }
    void operator()(sd_bus_message* message) const { ::sd_bus_message_unref(message); }
};

using DbusConnection = std::unique_ptr<sd_bus, DbusRelease>;
using Message = std::unique_ptr<sd_bus_message, DbusRelease>;

/// A connection of its own, served by the loop. Throws std::system_error.
inline DbusConnection connect_bus(BusKind kind, Loop& loop) {
    sd_bus* opened = nullptr;
    checked(kind == BusKind::system ? ::sd_bus_open_system(&opened) : ::sd_bus_open_user(&opened),
            kind == BusKind::system ? "connect to the system bus" : "connect to the session bus");
    DbusConnection bus(opened);
    checked(::sd_bus_attach_event(opened, loop.raw(), 0), "serve the bus");
    return bus;
}

}  // namespace cellkeeper::bridge
