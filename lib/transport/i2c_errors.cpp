#include "transport/i2c_errors.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <string>
#include <system_error>

#include <fmt/core.h>

namespace cellkeeper {
namespace {

std::string text_of(int error) {
    return std::generic_category().message(error);
}

struct OddAdapter {
    std::string_view name_begins;
    int no_answer_error;
};

/// Their drivers do not report a missing acknowledge as ENXIO or EREMOTEIO.
constexpr auto odd_adapters = std::to_array<OddAdapter>({{"CP2112", ETIMEDOUT}, {"FT260", EIO}});

bool means_no_answer(int error, std::string_view adapter) {
    return error == ENXIO || error == EREMOTEIO ||
           std::ranges::any_of(odd_adapters, [&](const OddAdapter& odd) {
               return error == odd.no_answer_error && adapter.starts_with(odd.name_begins);
           });
}

}  // namespace

bool may_mean_no_answer(int error) {
    return std::ranges::count(odd_adapters, error, &OddAdapter::no_answer_error) > 0;
}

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

DeviceError i2c_transfer_error(int error, std::string_view path, std::uint8_t address,
                               std::string_view adapter) {
    const ErrorSource source{
        .device = std::string(path), .address = address, .error_number = error};
    const std::string silence = fmt::format(
        "no answer from address {:#04x} on {}: check the address and the wiring, and that the "
        "chip is powered and awake",
        address, path);
    if (means_no_answer(error, adapter)) {
        return {DeviceFault::no_answer, silence, source};
    }
    if (adapter.empty() && may_mean_no_answer(error)) {
        return {DeviceFault::no_answer,
                fmt::format("{}. Unless the adapter is a USB one, its error ({}) may also mean a "
                            "stalled bus: check the pull-ups and the adapter's clock stretching",
                            silence, text_of(error)),
                source};
    }
    if (error == EAGAIN) {
        return {DeviceFault::bus_failure,
                fmt::format("lost arbitration on {}: remove any second bus master", path), source};
    }
    return {DeviceFault::bus_failure,
            fmt::format("a transfer with address {:#04x} on {} failed ({}): check the wiring, "
                        "the pull-ups and the adapter's clock stretching",
                        address, path, text_of(error)),
            source};
}

}  // namespace cellkeeper
