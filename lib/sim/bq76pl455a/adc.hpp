#pragma once

#include <array>
#include <optional>

#include "sim/bq76pl455a/frame.hpp"
#include "sim/bq76pl455a/pins.hpp"
#include "sim/bq76pl455a/registers.hpp"

namespace cellkeeper::sim::bq76pl455a {

/// One device's converter, its stored results and their thresholds.
class Adc {
public:
    Adc(std::size_t device, const Pins& pins, RegisterFile& registers)
        : device_(device), pins_(pins), registers_(registers) {}

    /// Instant::max() while it is idle.
    [[nodiscard]] Instant done_at() const { return done_at_; }

    void reset();
    void freeze(bool frozen) { frozen_ = frozen; }

    /// Samples the selected channels. The old results stay until finish().
    void start();
    void finish();
    /// The selected results, highest channel first. They are no longer new.
    Octets fetch();

    /// Holds the stored results against the thresholds.
    void judge();

private:
    /// By bit of CHANNELS; none if never sampled.
    using Results = std::array<std::optional<unsigned>, 32>;

    [[nodiscard]] double channel_v(unsigned channel) const;
    /// The amplitude of the ripple on it.
    [[nodiscard]] double ripple_v(unsigned channel) const;

    std::size_t device_;
    const Pins& pins_;
    RegisterFile& registers_;
    Results stored_;
    Results coming_;
    Instant done_at_ = Instant::max();
    bool frozen_ = false;
};

}  // namespace cellkeeper::sim::bq76pl455a
