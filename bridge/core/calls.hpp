#pragma once

#include <functional>
#include <string>

#include "bridge/core/daemon.hpp"
#include "bridge/core/dbus_connection.hpp"

namespace cellkeeper::bridge {

using OnMessage = std::function<void(sd_bus_message*)>;

/// A call to the daemon that does not start a stopped one. Throws std::system_error.
Message new_call(sd_bus* bus, const std::string& path, const char* interface, const char* member);

/// The reply may be an error, as it is when the time runs out. Throws std::system_error.
void send_call(Loop& loop, const Message& call, Duration timeout, OnMessage on_reply);

/// For as long as the connection lasts. Throws std::system_error.
void add_match(Loop& loop, sd_bus* bus, const std::string& rule, OnMessage on_signal);

/// Runs the task if the other end closes the connection. Throws std::system_error.
void on_disconnection(Loop& loop, sd_bus* bus, Task task);

std::expected<void, Refusal> outcome_of(sd_bus_message* reply);

}  // namespace cellkeeper::bridge
