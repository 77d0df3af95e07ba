#pragma once

#include <span>
#include <vector>

#include "bridge/can/reporter.hpp"
#include "bridge/core/limit_hold.hpp"
#include "inverter.hpp"
#include "limits/bank.hpp"

namespace cellkeeper::bench {

/// From the packs to the frames: the daemon's bank, and the bridge's hold and CAN outlet. A plain
/// copy stands in for D-Bus.
class HouseBridge {
public:
    explicit HouseBridge(const Quirks& quirks);

    void follow(std::span<const BankMember> members, Instant now);
    void lose_daemon(Instant now);
    /// Empty while it is silent.
    std::vector<bridge::can::Frame> frames();

private:
    bridge::can::Protocol protocol_;
    bridge::can::Reporter reporter_;
    bridge::LimitHold hold_;
    bridge::Packs shown_;
    std::optional<ChargeLimits> last_limits_;
};

}  // namespace cellkeeper::bench
