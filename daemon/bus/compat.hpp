#pragma once

#include <memory>
#include <string>
#include <vector>

#include <sdbus-c++/sdbus-c++.h>
#include <systemd/sd-bus.h>

#include "bus/server.hpp"
#include "options.hpp"

// Every call that differs between sdbus-c++ 1.2 and 2.x.
namespace cellkeeper::bus {

std::unique_ptr<sdbus::IConnection> open_bus(BusKind kind);
void own_name(sdbus::IConnection& connection, const char* name);
std::unique_ptr<sdbus::IObject> make_object(sdbus::IConnection& connection,
                                            const std::string& path);
/// Call it once every interface has been added.
void finish_object(sdbus::IObject& object);
std::unique_ptr<sdbus::IObject> make_manager(sdbus::IConnection& connection, const char* path);

/// The connection under an object, for what sdbus-c++ does not offer.
sd_bus* raw_bus(sdbus::IObject& object);

Server::Wait wait_for(sdbus::IConnection& connection);

/// Handles one message, if there is one. Throws sdbus::Error once the bus is gone.
void dispatch(sdbus::IConnection& connection);

void emit_changed(sdbus::IObject& object, const char* interface,
                  const std::vector<std::string>& properties);

/// The sender of the message being handled: ":1.42 (uid 1000, pid 812)".
std::string describe_caller(const sdbus::IObject& object);

/// `name` follows org.cellkeeper.Bms1.Error.
sdbus::Error named_error(const char* name, const std::string& message);

}  // namespace cellkeeper::bus
