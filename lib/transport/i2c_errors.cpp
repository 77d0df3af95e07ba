#include "transport/i2c_errors.hpp"

#include <cerrno>
#include <system_error>

#include <fmt/core.h>

namespace cellkeeper {
namespace {

std::string text_of(int error) {
    return std::generic_category().message(error);
}

}  // namespace

DeviceError i2c_open_error(int error, std::string_view path) {
    const ErrorSource source{.device = std::string(path), .error_number = error};
    switch (error) {
    case ENOENT:
    case ENODEV:
    case ENXIO:
        return {DeviceFault::unavailable,
                fmt::format("{}: no such device node: enable the I2C bus and load i2c-dev "
                            "(i2cdetect -l lists the buses)",
                            path),
                source};
    case EACCES:
    case EPERM:
        return {DeviceFault::unavailable,
                fmt::format("{}: permission denied: the user must be in group i2c, and the node "
                            "must belong to that group with mode 0660",
                            path),
                source};
    default:
        return {DeviceFault::unavailable, fmt::format("cannot open {}: {}", path, text_of(error)),
                source};
    }
}

DeviceError i2c_address_error(int error, std::string_view path, std::uint8_t address) {
    const ErrorSource source{
        .device = std::string(path), .address = address, .error_number = error};
    if (error == EBUSY) {
        return {DeviceFault::unavailable,
                fmt::format("a kernel driver holds address {:#04x} on {}: unbind it, or remove its "
                            "device-tree overlay",
                            address, path),
                source};
    }
    return {DeviceFault::unavailable,
            fmt::format("cannot select address {:#04x} on {}: {}", address, path, text_of(error)),
            source};
}

DeviceError i2c_transfer_error(int error, std::string_view path, std::uint8_t address) {
    const ErrorSource source{
        .device = std::string(path), .address = address, .error_number = error};
    switch (error) {
    case ENXIO:
    case EREMOTEIO:
        return {DeviceFault::no_answer,
                fmt::format("no answer from address {:#04x} on {}: check the address and the "
                            "wiring, and that the chip is powered and awake",
                            address, path),
                source};
    case EAGAIN:
        return {DeviceFault::bus_failure,
                fmt::format("lost arbitration on {}: remove any second bus master", path), source};
    default:
        return {DeviceFault::bus_failure,
                fmt::format("a transfer with address {:#04x} on {} failed ({}): check the wiring, "
                            "the pull-ups and the adapter's clock stretching",
                            address, path, text_of(error)),
                source};
    }
}

}  // namespace cellkeeper
