#include "daemon/api/policy_interface.hpp"

#include <cerrno>
#include <utility>
#include <vector>

#include "daemon/api/errors.hpp"
#include "daemon/api/policy_values.hpp"
#include "text/text.hpp"

namespace cellkeeper::api {
namespace {

const char* error_name(Refusal::Kind kind) {
    switch (kind) {
    case Refusal::Kind::invalid_value:
        return "InvalidValue";
    case Refusal::Kind::unknown_setting:
        return "UnknownSetting";
    case Refusal::Kind::rate_limited:
        return "RateLimited";
    case Refusal::Kind::storage:
        return "Storage";
    }
    std::unreachable();
}

/// If the connection has been closed by then, the reply goes nowhere.
PolicyStore::Answer reply_to(sd_bus_message* call) {
    return [kept = std::shared_ptr<sd_bus_message>(::sd_bus_message_ref(call),
                                                   ::sd_bus_message_unref)](
               const PolicyStore::Outcome& outcome) {
        if (outcome) {
            ::sd_bus_reply_method_return(kept.get(), "");
            return;
        }
        const sdbus::Error error =
            named_error(error_name(outcome.error().kind), printable(outcome.error().message));
        ::sd_bus_reply_method_errorf(kept.get(), error.getName().c_str(), "%s",
                                     error.getMessage().c_str());
    };
}

/// It only marks a property as writable: set() takes every call that sd-bus would pass on to it.
int unreached_setter(sd_bus* /*bus*/, const char* /*path*/, const char* /*interface*/,
                     const char* /*property*/, sd_bus_message* /*value*/, void* /*self*/,
                     sd_bus_error* /*error*/) {
    return -EINVAL;
}

}  // namespace

template <bool (PolicyInterface::*handle)(sd_bus_message*)>
int PolicyInterface::handler(sd_bus_message* call, void* self, sd_bus_error* error) {
    try {
        return (static_cast<PolicyInterface*>(self)->*handle)(call) ? 1 : 0;
    } catch (const sdbus::Error& refusal) {
        return refuse(error, refusal);
    }
}

PolicyInterface::PolicyInterface(sdbus::IObject& object, Pack& pack, Callers& callers)
    : pack_(pack), callers_(callers), announced_(pack.policy()) {
    sd_bus* const bus = dbus::raw_bus(object);
    const char* const path = object.getObjectPath().c_str();
    sd_bus_slot* slot = nullptr;
    checked(::sd_bus_add_object_vtable(bus, &slot, path, name, members(), this),
            "cannot export the policy");
    members_.reset(slot);
    checked(::sd_bus_add_object(bus, &slot, path, handler<&PolicyInterface::set>, this),
            "cannot export the policy");
    setter_.reset(slot);
}

Changes PolicyInterface::refresh() {
    Changes changes;
    if (const Policy before = std::exchange(announced_, pack_.policy()); before != announced_) {
        for (const PolicySetting& setting : policy_settings()) {
            PolicyValue published = setting.get(before);
            changes.update(setting.property, published, setting.get(announced_));
        }
    }
    return changes;
}

const sd_bus_vtable* PolicyInterface::members() {
    static const std::vector<sd_bus_vtable> table = [] {
        constexpr auto anyone = SD_BUS_VTABLE_UNPRIVILEGED;  // the bus's policy decides
        std::vector<sd_bus_vtable> rows{
            SD_BUS_VTABLE_START(0),
            SD_BUS_METHOD_WITH_NAMES("Update", "a{sv}", SD_BUS_PARAM(settings), "", "",
                                     handler<&PolicyInterface::update>, anyone),
            SD_BUS_METHOD("Reset", "", "", handler<&PolicyInterface::reset>, anyone),
        };
        for (const PolicySetting& setting : policy_settings()) {
            // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): it views a literal
            const char* const property = setting.property.data();
            rows.push_back(SD_BUS_WRITABLE_PROPERTY(property, signature_of(setting), get,
                                                    unreached_setter, 0,
                                                    anyone | SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE));
        }
        rows.push_back(SD_BUS_VTABLE_END);
        return rows;
    }();
    return table.data();
}

int PolicyInterface::get(sd_bus* /*bus*/, const char* /*path*/, const char* /*interface*/,
                         const char* property, sd_bus_message* reply, void* self,
                         sd_bus_error* /*error*/) {
    const Policy& policy = static_cast<PolicyInterface*>(self)->pack_.policy();
    return append_value(reply, find_policy_setting(property)->get(policy));
}

bool PolicyInterface::update(sd_bus_message* call) {
    PolicyChanges changes = read_changes(call);
    pack_.change_policy(std::move(changes), callers_.current(), reply_to(call));
    return true;
}

bool PolicyInterface::reset(sd_bus_message* call) {
    pack_.reset_policy(callers_.current(), reply_to(call));
    return true;
}

/// An unknown property or a wrong type is left to sd-bus, which has the standard errors for them.
bool PolicyInterface::set(sd_bus_message* call) {
    const char* interface = nullptr;
    const char* property = nullptr;
    if (::sd_bus_message_is_method_call(call, "org.freedesktop.DBus.Properties", "Set") <= 0 ||
        ::sd_bus_message_read(call, "ss", &interface, &property) <= 0 ||
        std::string_view(interface) != name) {
        return false;
    }
    const PolicySetting* setting = find_policy_setting(property);
    if (!setting || setting->property != property ||
        ::sd_bus_message_verify_type(call, SD_BUS_TYPE_VARIANT, signature_of(*setting)) <= 0) {
        return false;
    }
    PolicyChanges changes{{property, read_value(call, property)}};
    pack_.change_policy(std::move(changes), callers_.current(), reply_to(call));
    return true;
}

}  // namespace cellkeeper::api
