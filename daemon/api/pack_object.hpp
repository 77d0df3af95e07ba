#pragma once

#include "daemon/api/balancer_interface.hpp"
#include "daemon/api/connection.hpp"
#include "daemon/api/estimate_interface.hpp"
#include "daemon/api/limits_interface.hpp"
#include "daemon/api/pack_interface.hpp"
#include "daemon/api/policy_interface.hpp"
#include "daemon/api/protection_interface.hpp"

namespace cellkeeper::api {

/// One pack on one connection. Any call may throw sdbus::Error.
class PackObject {
public:
    PackObject(Connection& connection, Pack& pack);

    /// Takes the pack's latest status. Clients read that from then on.
    void refresh();

    /// Announces the object, or else signals what has changed since the last call, once per
    /// interface.
    void send_signals();
    void announce_removal();

private:
    template <typename Interface>
    struct Published {
        Interface interface;
        Changes unsent;
    };

    /// Calls `act` with each interface and its name. Pack comes last, so that a client knows from
    /// its signal that the poll is complete.
    void for_each_interface(const auto& act) {
        act(balancer_, BalancerInterface::INTERFACE_NAME);
        act(estimate_, EstimateInterface::INTERFACE_NAME);
        act(limits_, LimitsInterface::INTERFACE_NAME);
        act(protection_, ProtectionInterface::INTERFACE_NAME);
        act(policy_, PolicyInterface::name);
        act(pack_, PackInterface::INTERFACE_NAME);
    }

    std::unique_ptr<sdbus::IObject> object_;
    Published<PackInterface> pack_;
    Published<BalancerInterface> balancer_;
    Published<EstimateInterface> estimate_;
    Published<LimitsInterface> limits_;
    Published<ProtectionInterface> protection_;
    Published<PolicyInterface> policy_;
    Instant release_at_;
    bool is_announced_ = false;
};

}  // namespace cellkeeper::api
