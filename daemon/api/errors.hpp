#pragma once

#include <string>

#include "dbus/compat.hpp"
#include "dbus/names.hpp"

namespace cellkeeper::api {

/// `name` follows org.cellkeeper.Bms1.Error.
inline sdbus::Error named_error(const char* name, const std::string& message) {
    return dbus::make_error(std::string(dbus::error_prefix) + name, message);
}

/// Returns the result of an sd-bus call, or throws it as sdbus::Error.
inline int checked(int result, const char* what) {
    if (result < 0) {
        throw sdbus::createError(-result, what);
    }
    return result;
}

/// For a callback of sd-bus to return.
inline int refuse(sd_bus_error* reply, const sdbus::Error& error) {
    return ::sd_bus_error_set(reply, error.getName().c_str(), error.getMessage().c_str());
}

}  // namespace cellkeeper::api
