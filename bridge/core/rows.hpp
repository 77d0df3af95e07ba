#pragma once

#include <map>
#include <string>
#include <vector>

#include "bridge/core/dbus_connection.hpp"
#include "bridge/core/overview.hpp"

// As read_into() in values.hpp, for the daemon's lists of structures.
namespace cellkeeper::bridge {

bool read_into(sd_bus_message* message, std::vector<Notice>& field);
bool read_into(sd_bus_message* message, SharedList<Event>& field);
bool read_into(sd_bus_message* message, SharedList<Control>& field);
bool read_into(sd_bus_message* message, std::map<std::string, double>& field);

}  // namespace cellkeeper::bridge
