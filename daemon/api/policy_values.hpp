#pragma once

#include <systemd/sd-bus.h>

#include "store/overrides.hpp"

// Policy values in sd-bus's messages.
namespace cellkeeper::api {

const char* signature_of(const PolicySetting& setting);

/// Returns sd-bus's result.
int append_value(sd_bus_message* message, const PolicyValue& value);

/// A variant that holds a number of any type, a boolean or text. Throws sdbus::Error, which names
/// the setting.
PolicyValue read_value(sd_bus_message* message, const char* setting);

/// An a{sv} of such variants.
PolicyChanges read_changes(sd_bus_message* message);

}  // namespace cellkeeper::api
