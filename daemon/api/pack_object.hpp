#pragma once

#include <array>

#include "daemon/api/balancer_interface.hpp"
#include "daemon/api/connection.hpp"
#include "daemon/api/estimate_interface.hpp"
#include "daemon/api/limits_interface.hpp"
#include "daemon/api/pack_interface.hpp"
#include "daemon/api/policy_interface.hpp"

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
    std::unique_ptr<sdbus::IObject> object_;
    PackInterface pack_;
    BalancerInterface balancer_;
    EstimateInterface estimate_;
    LimitsInterface limits_;
    PolicyInterface policy_;
    std::array<Changes, 5> unsent_;  ///< in the order of the members above
    Instant release_at_;
    bool is_announced_ = false;
};

}  // namespace cellkeeper::api
