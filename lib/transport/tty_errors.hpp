#pragma once

#include <optional>
#include <string_view>

#include "core/device_error.hpp"

// Turns what goes wrong with a tty into what the owner can do about it.
namespace cellkeeper {

DeviceError tty_open_error(int error, std::string_view path);
DeviceError tty_transfer_error(int error, std::string_view path);

/// None if the rate that the UART reports is near enough to the one asked for.
std::optional<DeviceError> tty_rate_error(unsigned asked_baud, unsigned made_baud,
                                          std::string_view path);

/// None unless the tty's name is in the kernel's list of consoles, such as "ttyAMA0 tty1\n".
std::optional<DeviceError> tty_console_error(std::string_view name, std::string_view consoles,
                                             std::string_view path);

}  // namespace cellkeeper
