#pragma once

#include <memory>

#include <systemd/sd-bus.h>

namespace cellkeeper::api {

struct SlotRelease {
    void operator()(sd_bus_slot* slot) const { ::sd_bus_slot_unref(slot); }
};

/// Keeps a callback of sd-bus registered.
using Slot = std::unique_ptr<sd_bus_slot, SlotRelease>;

}  // namespace cellkeeper::api
