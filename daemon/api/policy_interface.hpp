#pragma once

#include "daemon/api/callers.hpp"
#include "daemon/api/changes.hpp"
#include "daemon/api/slot.hpp"
#include "daemon/packs/pack.hpp"

namespace cellkeeper::api {

/// Its properties are those of the policy schema. It is written on plain sd-bus, because the reply
/// to a change has to wait for the disk, and sdbus-c++ cannot put off the reply to a property's
/// Set.
class PolicyInterface {
public:
    static constexpr auto name = "org.cellkeeper.Bms1.Policy";

    PolicyInterface(sdbus::IObject& object, Pack& pack, Callers& callers);
    PolicyInterface(const PolicyInterface&) = delete;
    PolicyInterface& operator=(const PolicyInterface&) = delete;

    /// The settings that have changed since the last call. Reads never wait for it.
    Changes refresh();

private:
    static const sd_bus_vtable* members();

    template <bool (PolicyInterface::*handle)(sd_bus_message*)>
    static int handler(sd_bus_message* call, void* self, sd_bus_error* error);
    static int get(sd_bus* bus, const char* path, const char* interface, const char* property,
                   sd_bus_message* reply, void* self, sd_bus_error* error);

    // Each returns whether it has taken the call.
    bool update(sd_bus_message* call);
    bool reset(sd_bus_message* call);
    bool set(sd_bus_message* call);

    Pack& pack_;
    Callers& callers_;
    Policy announced_;
    Slot members_;
    Slot setter_;
};

}  // namespace cellkeeper::api
