#pragma once

#include <optional>

#include "estimate/charge_count.hpp"

namespace cellkeeper {

/// Measures the capacity from the charge that flows between a sighting near full and one near
/// empty.
///
/// Sightings in between are left out. They err the same way every day, since no cell follows the
/// curve exactly, and over a shallow cycle that error would pass for a far larger capacity.
class CapacityMeter {
public:
    /// `moved` is in nominal capacities, and still holds the sensor's offset.
    void count(double moved, double hours) {
        moved_ += moved;
        hours_ += hours;
    }

    /// Gives a measurement if the other end has been sighted too.
    std::optional<GainSighting> sight(const ChargeSighting& sighting, const ChargeCount& count);

private:
    struct Anchor {
        ChargeSighting sighting;
        double moved = 0;
        double hours = 0;
    };

    /// Of the charge that has been counted since.
    [[nodiscard]] double error_since(const Anchor& anchor, const ChargeCount& count) const;

    double moved_ = 0;
    double hours_ = 0;
    std::optional<Anchor> top_;
    std::optional<Anchor> bottom_;
};

}  // namespace cellkeeper
