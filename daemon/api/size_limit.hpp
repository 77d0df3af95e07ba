#pragma once

#include <systemd/sd-bus.h>

namespace cellkeeper::api {

/// Refuses each call that is larger than the API has any use for, before anything unpacks it or
/// quotes it in a reply: either takes many times the message's own size. Throws sdbus::Error.
void limit_call_size(sd_bus* bus);

}  // namespace cellkeeper::api
