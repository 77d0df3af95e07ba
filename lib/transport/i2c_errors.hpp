#pragma once

#include <cstdint>
#include <string_view>

#include "core/device_error.hpp"

// Turns the errno of each i2c-dev step into what the owner can do about it.
namespace cellkeeper {

DeviceError i2c_open_error(int error, std::string_view path);
DeviceError i2c_address_error(int error, std::string_view path, std::uint8_t address);
/// `adapter` is the name that the kernel gives it; empty if that is unknown.
DeviceError i2c_transfer_error(int error, std::string_view path, std::uint8_t address,
                               std::string_view adapter = {});

/// Whether this is a bus failure's errno that some adapters also give for a missing acknowledge.
bool may_mean_no_answer(int error);

}  // namespace cellkeeper
