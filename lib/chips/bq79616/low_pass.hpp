#pragma once

#include <algorithm>
#include <cstdint>

#include "chips/chain/chain_driver.hpp"
#include "core/clock.hpp"

namespace cellkeeper::bq79616 {

/// The digital filter on the cells. Without it each result is one conversion, and the chips'
/// replies catch an inverter's ripple at different phases.
class LowPass {
public:
    /// The slowest that settles in about the time that a poll pauses the bleeders anyway.
    explicit LowPass(Duration poll_interval) {
        while (4 * time_constant() > usual_settling_time(poll_interval)) {
            ++code_;
        }
    }

    /// For ADC_CONF1: 0 is 6.5 Hz, and each further one doubles that.
    [[nodiscard]] std::uint8_t code() const { return code_; }

    /// From the start of the ADC to its results. The filter lags behind inputs that are still
    /// settling, and five time constants leave 0.7 % of its first conversion.
    [[nodiscard]] Duration wait(Duration settling) const {
        return std::max(settling + time_constant(), 5 * time_constant());
    }

private:
    [[nodiscard]] Duration time_constant() const { return 192us * (128 >> code_); }

    std::uint8_t code_ = 0;
};

}  // namespace cellkeeper::bq79616
