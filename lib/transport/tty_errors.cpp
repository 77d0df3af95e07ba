#include "transport/tty_errors.hpp"

#include <cerrno>
#include <cmath>
#include <system_error>

#include <fmt/core.h>

namespace cellkeeper {
namespace {

/// What the strictest chip, the BQ79616, allows.
constexpr double rate_tolerance = 0.01;

DeviceError tty_error(const ErrorSource& source, std::string_view trouble) {
    return {DeviceFault::unavailable, fmt::format("{}: {}", source.device, trouble), source};
}

}  // namespace

DeviceError tty_open_error(int error, std::string_view path) {
    const ErrorSource source{.device = std::string(path), .error_number = error};
    switch (error) {
    case ENOENT:
    case ENODEV:
    case ENXIO:
    case EIO:
        return tty_error(source,
                         "no such serial port: plug in the adapter, or enable the UART "
                         "(ls /dev/serial/by-id lists the USB ones)");
    case EACCES:
    case EPERM:
        return tty_error(source,
                         "permission denied: the user must be in group dialout, and the node must "
                         "belong to that group with mode 0660, which it does not while a getty "
                         "runs on it; the service may also need a DeviceAllow line for it");
    case EBUSY:
        return tty_error(source, "another program has it to itself: stop that (fuser names it)");
    case ENOTTY:
    case EINVAL:
    case EISDIR:
        return {DeviceFault::unavailable,
                fmt::format("{} is not a serial port, and this chip is on a UART: name a node such "
                            "as /dev/ttyAMA0 or /dev/ttyUSB0",
                            path),
                source};
    default:
        return tty_error(source, "cannot open it: " + std::generic_category().message(error));
    }
}

DeviceError tty_transfer_error(int error, std::string_view path) {
    const ErrorSource source{.device = std::string(path), .error_number = error};
    switch (error) {
    case EIO:
    case ENODEV:
    case ENXIO:
        return tty_error(source,
                         "the port has hung up: the adapter was unplugged, or a getty took the "
                         "port (systemctl list-units 'serial-getty@*')");
    case ETIMEDOUT:
        return {DeviceFault::bus_failure,
                fmt::format("{} does not send what it is given: replug the adapter, and check "
                            "that no other program uses it",
                            path),
                source};
    default:
        return {DeviceFault::bus_failure,
                fmt::format("a transfer on {} failed ({}): check the adapter and its cable", path,
                            std::generic_category().message(error)),
                source};
    }
}

std::optional<DeviceError> tty_rate_error(unsigned asked_baud, unsigned made_baud,
                                          std::string_view path) {
    if (std::abs(static_cast<double>(made_baud) - asked_baud) <= rate_tolerance * asked_baud) {
        return std::nullopt;
    }
    return tty_error({.device = std::string(path)},
                     fmt::format("it cannot make {} baud, and runs at {}: use a UART with a "
                                 "faster or finer clock, such as a PL011 or an FT232R",
                                 asked_baud, made_baud));
}

std::optional<DeviceError> tty_console_error(std::string_view name, std::string_view consoles,
                                             std::string_view path) {
    const std::string list = fmt::format(" {} ", consoles.substr(0, consoles.find('\n')));
    if (name.empty() || !list.contains(fmt::format(" {} ", name))) {
        return std::nullopt;
    }
    return tty_error({.device = std::string(path)},
                     "this is the kernel's console: remove its console= from the kernel's command "
                     "line and reboot, or use another port");
}

}  // namespace cellkeeper
