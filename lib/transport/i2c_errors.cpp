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
    switch (error) {
    case ENOENT:
    case ENODEV:
    case ENXIO:
        return {DeviceFault::unavailable,
                fmt::format("{}: no such device node: enable the I2C bus and load i2c-dev "
                            "(i2cdetect -l lists the buses)",
                            path)};
    case EACCES:
    case EPERM:
        return {DeviceFault::unavailable,
                fmt::format("{}: permission denied: the user must be in group i2c, and the node "
                            "must belong to that group with mode 0660",
                            path)};
    default:
        return {DeviceFault::unavailable, fmt::format("cannot open {}: {}", path, text_of(error))};
    }
}

DeviceError i2c_address_error(int error, std::string_view path, std::uint8_t address) {
    if (error == EBUSY) {
        return {DeviceFault::unavailable,
                fmt::format("a kernel driver holds address {:#04x} on {}: unbind it, or remove its "
                            "device-tree overlay",
                            address, path)};
    }
    return {DeviceFault::unavailable,
            fmt::format("cannot select address {:#04x} on {}: {}", address, path, text_of(error))};
}

DeviceError i2c_transfer_error(int error, std::string_view path, std::uint8_t address) {
    switch (error) {
    case ENXIO:
    case EREMOTEIO:
        return {DeviceFault::no_answer,
                fmt::format("no answer from address {:#04x} on {}: check the address and the "
                            "wiring, and that the chip is powered and awake",
                            address, path)};
    case EAGAIN:
        return {DeviceFault::bus_failure,
                fmt::format("lost arbitration on {}: remove any second bus master", path)};
    default:
        return {DeviceFault::bus_failure,
                fmt::format("a transfer with address {:#04x} on {} failed ({}): check the wiring, "
                            "the pull-ups and the adapter's clock stretching",
                            address, path, text_of(error))};
    }
}

}  // namespace cellkeeper
