#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bridge/core/dbus_connection.hpp"

// Reading what comes next in a message from the daemon. All of these throw std::system_error.
namespace cellkeeper::bridge {

inline constexpr auto reading_message = "read the daemon's message";

/// It lasts as long as the message.
std::string_view read_text(sd_bus_message* message);

/// Calls `read_item` until the container is at its end.
template <typename ReadItem>
void read_container(sd_bus_message* message, char type, const char* contents,
                    const ReadItem& read_item) {
    checked(::sd_bus_message_enter_container(message, type, contents), reading_message);
    while (checked(::sd_bus_message_at_end(message, 0), reading_message) == 0) {
        read_item();
    }
    checked(::sd_bus_message_exit_container(message), reading_message);
}

/// Each takes the content of a variant that has been entered. If its type does not suit the field,
/// they read nothing and return false.
bool read_into(sd_bus_message* message, bool& field);
bool read_into(sd_bus_message* message, double& field);
bool read_into(sd_bus_message* message, std::size_t& field);
bool read_into(sd_bus_message* message, std::string& field);
/// From "on" or "off"; any other text is unknown.
bool read_into(sd_bus_message* message, std::optional<bool>& field);
bool read_into(sd_bus_message* message, std::vector<double>& field);
bool read_into(sd_bus_message* message, std::vector<std::size_t>& field);
bool read_into(sd_bus_message* message, std::vector<std::string>& field);

}  // namespace cellkeeper::bridge
