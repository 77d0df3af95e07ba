#pragma once

#include <utility>

#include "transport/gpio_output.hpp"
#include "transport/tty.hpp"
#include "transport/wake_wiring.hpp"

namespace cellkeeper {

/// Drives a chip's wake pin from a GPIO line or from a modem line of its tty.
class WakeLine {
public:
    explicit WakeLine(WakeWiring wiring) : wiring_(std::move(wiring)) {}

    /// The level is that at the chip. Throws DeviceError.
    void set(bool high, Tty& tty);

private:
    void set_gpio(bool high);

    WakeWiring wiring_;
    GpioOutput gpio_;
};

}  // namespace cellkeeper
