#pragma once

#include <optional>

#include "core/sample.hpp"

namespace cellkeeper {

/// A torn word or a burst of noise can carry a valid checksum. So a sudden change in the voltages
/// counts only once the next sample has shown it too.
class SpikeFilter {
public:
    /// Takes each inspected sample. True if this one is to be passed over, which no two in a row
    /// are, nor one with news of the temperatures (S2), nor one in which the chip reports a new
    /// trip.
    bool is_spike(const Sample& sample, Alarms from_chip = {});

    /// After a gap, any change is natural.
    void forget() { accepted_.reset(); }

private:
    std::optional<Sample> accepted_;
    Alarms from_chip_;
    bool passed_over_ = false;
};

}  // namespace cellkeeper
