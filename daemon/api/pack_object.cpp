#include "daemon/api/pack_object.hpp"

#include <algorithm>
#include <utility>

#include "dbus/names.hpp"

namespace cellkeeper::api {
namespace {

/// How long the signal for a number that only creeps is held back.
constexpr Duration release_interval = 10s;

}  // namespace

PackObject::PackObject(Connection& connection, Pack& pack)
    : object_(dbus::make_object(connection.bus(), dbus::pack_path_prefix + pack.config().name)),
      pack_(*object_, pack),
      balancer_(*object_, pack, connection.callers()),
      estimate_(*object_, pack),
      limits_(*object_, pack),
      policy_(*object_, pack, connection.callers()) {
    dbus::finish_object(*object_);
}

void PackObject::refresh() {
    unsent_[0].merge(pack_.refresh());
    unsent_[1].merge(balancer_.refresh());
    unsent_[2].merge(estimate_.refresh());
    unsent_[3].merge(limits_.refresh());
    unsent_[4].merge(policy_.refresh());
    if (const Instant now = steady_now(); now >= release_at_) {
        std::ranges::for_each(unsent_, &Changes::release);
        release_at_ = now + release_interval;
    }
}

void PackObject::send_signals() {
    if (!std::exchange(is_announced_, true)) {
        object_->emitInterfacesAddedSignal();
        unsent_ = {};
    }
    unsent_[1].emit(*object_, BalancerInterface::INTERFACE_NAME);
    unsent_[2].emit(*object_, EstimateInterface::INTERFACE_NAME);
    unsent_[3].emit(*object_, LimitsInterface::INTERFACE_NAME);
    unsent_[4].emit(*object_, PolicyInterface::name);
    // Last, so that a client knows from it that the poll is complete.
    unsent_[0].emit(*object_, PackInterface::INTERFACE_NAME);
}

void PackObject::announce_removal() {
    object_->emitInterfacesRemovedSignal();
}

}  // namespace cellkeeper::api
