#include "daemon/api/pack_object.hpp"

#include <utility>

#include "dbus/names.hpp"

namespace cellkeeper::api {
namespace {

/// How long the signal for a number that only creeps is held back.
constexpr Duration release_interval = 10s;

}  // namespace

PackObject::PackObject(Connection& connection, Pack& pack)
    : object_(dbus::make_object(connection.bus(), dbus::pack_path_prefix + pack.config().name)),
      pack_{{*object_, pack}},
      balancer_{{*object_, pack, connection.callers()}},
      estimate_{{*object_, pack, connection.callers()}},
      limits_{{*object_, pack}},
      protection_{{*object_, pack}},
      policy_{{*object_, pack, connection.callers()}} {
    dbus::finish_object(*object_);
}

void PackObject::refresh() {
    for_each_interface(
        [](auto& each, auto /*name*/) { each.unsent.merge(each.interface.refresh()); });
    if (const Instant now = steady_now(); now >= release_at_) {
        for_each_interface([](auto& each, auto /*name*/) { each.unsent.release(); });
        release_at_ = now + release_interval;
    }
}

void PackObject::send_signals() {
    if (!std::exchange(is_announced_, true)) {
        object_->emitInterfacesAddedSignal();
        for_each_interface([](auto& each, auto /*name*/) { each.unsent = {}; });
    }
    for_each_interface([this](auto& each, const char* name) { each.unsent.emit(*object_, name); });
}

void PackObject::announce_removal() {
    object_->emitInterfacesRemovedSignal();
}

}  // namespace cellkeeper::api
