#pragma once

#include <memory>
#include <string>

#include "bus/server.hpp"
#include "dbus/compat.hpp"
#include "options.hpp"

namespace cellkeeper::bus {

std::unique_ptr<sdbus::IConnection> open_bus(BusKind kind);
std::unique_ptr<sdbus::IObject> make_manager(sdbus::IConnection& connection, const char* path);

Server::Wait wait_for(sdbus::IConnection& connection);

/// The sender of the message being handled: ":1.42 (uid 1000, pid 812)".
std::string describe_caller(sdbus::IObject& object);

/// `name` follows org.cellkeeper.Bms1.Error.
sdbus::Error named_error(const char* name, const std::string& message);

}  // namespace cellkeeper::bus
