#pragma once

#include <string>

#include "bridge/core/pack.hpp"

namespace cellkeeper::bridge::mqtt {

/// A pack's two energy counters, made never to step back. A power cut sets the daemon's back to
/// their last stored count, which Home Assistant would take for a new meter. So what they have lost
/// is added from then on, and the broker retains that across the bridge's own restarts.
class EnergyMeter {
public:
    /// Replaces the pack's counters.
    void correct(Pack& pack);

    /// For the broker to retain; empty before the first count.
    [[nodiscard]] std::string document() const;
    /// Takes up an earlier run's document. Anything else is ignored.
    void recall(const std::string& document);

private:
    struct Counter {
        double last_wh = unknown;  ///< the daemon's
        double lost_wh = 0;

        double follow(double count_wh);
    };

    Counter in_;
    Counter out_;
};

}  // namespace cellkeeper::bridge::mqtt
