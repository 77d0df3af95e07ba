#pragma once

#include <array>

#include "bus/balancer_interface.hpp"
#include "bus/connection.hpp"
#include "bus/gauge_interface.hpp"
#include "bus/limits_interface.hpp"
#include "bus/pack_interface.hpp"
#include "bus/policy_interface.hpp"

namespace cellkeeper::bus {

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
    std::unique_ptr<sdbus::IObject> object_;
    PackInterface pack_;
    BalancerInterface balancer_;
    GaugeInterface gauge_;
    LimitsInterface limits_;
    PolicyInterface policy_;
    std::array<Changes, 5> unsent_;  ///< in the order of the members above
    Instant release_at_;
    bool is_announced_ = false;
};

}  // namespace cellkeeper::bus
