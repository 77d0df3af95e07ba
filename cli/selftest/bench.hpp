#pragma once

#include <cstddef>
#include <vector>

#include "cli/selftest/owner.hpp"
#include "cli/selftest/recording.hpp"
#include "cli/selftest/tapped_monitor.hpp"
#include "config/config.hpp"
#include "control/controller.hpp"

namespace cellkeeper::cli::selftest {

using Samples = std::vector<Sample>;

/// The daemon's controller and guard on one pack, with no strategy. Cells bleed only on request.
class Bench {
public:
    /// `setup` stands in for the pack's own.
    Bench(const PackConfig& pack, const ChipSetup& setup, Recording& link, Owner& owner);

    /// Waits for the next poll, and gives the driver's sample with the controller's alarms added.
    /// Throws Interrupted, or DeviceError. The bench must not poll after an error, since the chip
    /// may have lost the settings that the guard's readings depend on.
    Sample poll();

    /// Brings the next poll forward, so its readings may be those of the last one.
    void hurry();

    /// Lets the readings follow the last request, then polls.
    Samples settled_samples(std::size_t count);

    /// Takes effect at the next poll. An empty set ends the request.
    void request(const CellSet& cells);

    [[nodiscard]] const PackModel& model() const { return model_; }
    [[nodiscard]] const PackStatus& status() const { return controller_.status(); }
    [[nodiscard]] TappedMonitor& monitor() { return monitor_; }
    [[nodiscard]] Recording& link() { return link_; }

private:
    Recording& link_;
    Owner& owner_;
    PackModel model_;
    TappedMonitor monitor_;
    Controller controller_;
    Instant next_poll_;
    Instant settled_at_;
};

}  // namespace cellkeeper::cli::selftest
