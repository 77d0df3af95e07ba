#include "daemon/api/bus_object.hpp"

#include <utility>

#include "daemon/api/balancer_interface.hpp"
#include "daemon/api/bank_interface.hpp"
#include "daemon/api/controls_interface.hpp"
#include "daemon/api/estimate_interface.hpp"
#include "daemon/api/limits_interface.hpp"
#include "daemon/api/overview_interface.hpp"
#include "daemon/api/pack_interface.hpp"
#include "daemon/api/policy_interface.hpp"
#include "daemon/api/protection_interface.hpp"
#include "dbus/names.hpp"

namespace cellkeeper::api {
namespace {

/// How long the signal for a number that only creeps is held back.
constexpr Duration release_interval = 10s;

class PackObject final : public BusObject {
public:
    PackObject(Connection& connection, Pack& pack)
        : BusObject(connection, dbus::pack_path_prefix + pack.config().name),
          pack_(object(), pack),
          balancer_(object(), pack, connection.callers()),
          estimate_(object(), pack, connection.callers()),
          limits_(object(), pack),
          protection_(object(), pack),
          policy_(object(), pack, connection.callers()),
          controls_(object(), pack),
          overview_(object(), pack) {
        publish(balancer_, BalancerInterface::INTERFACE_NAME);
        publish(estimate_, EstimateInterface::INTERFACE_NAME);
        publish(limits_, LimitsInterface::INTERFACE_NAME);
        publish(protection_, ProtectionInterface::INTERFACE_NAME);
        publish(policy_, PolicyInterface::name);
        publish(controls_, ControlsInterface::INTERFACE_NAME);
        publish(overview_, OverviewInterface::INTERFACE_NAME);
        // Last, so that a client knows from its signal that the poll is complete.
        publish(pack_, PackInterface::INTERFACE_NAME);
        dbus::finish_object(object());
    }

private:
    PackInterface pack_;
    BalancerInterface balancer_;
    EstimateInterface estimate_;
    LimitsInterface limits_;
    ProtectionInterface protection_;
    PolicyInterface policy_;
    ControlsInterface controls_;
    OverviewInterface overview_;
};

class BankObject final : public BusObject {
public:
    BankObject(Connection& connection, const Bank& bank)
        : BusObject(connection, dbus::bank_path_prefix + bank.name()),
          bank_(object(), bank),
          limits_(object(), bank),
          overview_(object(), bank) {
        publish(limits_, LimitsInterface::INTERFACE_NAME);
        publish(overview_, OverviewInterface::INTERFACE_NAME);
        publish(bank_, BankInterface::INTERFACE_NAME);
        dbus::finish_object(object());
    }

private:
    BankInterface bank_;
    LimitsInterface limits_;
    OverviewInterface overview_;
};

}  // namespace

void BusObject::refresh() {
    const Instant now = steady_now();
    const bool releases = now >= release_at_;
    for (Published& each : interfaces_) {
        each.unsent.merge(each.refresh());
        if (releases) {
            each.unsent.release();
        }
    }
    if (releases) {
        release_at_ = now + release_interval;
    }
}

void BusObject::send_signals() {
    const bool is_new = !std::exchange(is_announced_, true);
    if (is_new) {
        object_->emitInterfacesAddedSignal();
    }
    for (Published& each : interfaces_) {
        if (is_new) {
            each.unsent = {};
        }
        each.unsent.emit(*object_, each.name);
    }
}

std::unique_ptr<BusObject> make_bus_object(Connection& connection, Pack& pack) {
    return std::make_unique<PackObject>(connection, pack);
}

std::unique_ptr<BusObject> make_bus_object(Connection& connection, const Bank& bank) {
    return std::make_unique<BankObject>(connection, bank);
}

}  // namespace cellkeeper::api
