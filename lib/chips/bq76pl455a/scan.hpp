#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>

#include "core/clock.hpp"

namespace cellkeeper::bq76pl455a {

/// How the chips average. As it comes from the factory a chip takes one cell after the other, each
/// at another phase of an inverter's ripple. Cycling gives all cells the same stretch of time.
class Scan {
public:
    /// `channels` has each chip's CHANNELS.
    Scan(Duration poll_interval, std::span<const std::uint32_t> channels)
        : doublings_(poll_interval >= 400ms ? 4 : 3) {
        for (const std::uint32_t selected : channels) {
            most_channels_ = std::max(most_channels_, std::popcount(selected));
        }
    }

    /// For OVERSMPL: cycling, with the factory's periods.
    [[nodiscard]] std::uint8_t code() const { return static_cast<std::uint8_t>(0xF8 | doublings_); }

    /// If every sample takes the 60 us that a change of channel needs.
    [[nodiscard]] Duration length() const { return 60us * (most_channels_ << doublings_); }

private:
    int doublings_;
    int most_channels_ = 0;
};

}  // namespace cellkeeper::bq76pl455a
