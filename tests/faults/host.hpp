#pragma once

#include <memory>

#include "control/controller.hpp"
#include "faults/noisy_bus.hpp"
#include "faults/noisy_port.hpp"
#include "faults/storm.hpp"

namespace cellkeeper::faults {

/// What the daemon and systemd do around one pack's controller: polls, orders, exits, the safe stop
/// and restarts.
class Host {
public:
    Host(World& world, Checker& checker, Storm& storm, Dice& dice);

    /// Lets time pass up to the next poll, and runs it.
    void poll();

    [[nodiscard]] const PackStatus& status() const { return controller_->status(); }

private:
    void start();
    void await_poll();
    void step();
    void exit_cleanly();
    void stop_safely();
    void restart();

    World& world_;
    Checker& checker_;
    Storm& storm_;
    NoisyBus i2c_;
    NoisyPort port_;
    Bus bus_;  ///< whichever of the two the part is on
    std::unique_ptr<Monitor> monitor_;
    std::unique_ptr<Controller> controller_;
    Instant poll_due_;  ///< by the host's clock
};

}  // namespace cellkeeper::faults
