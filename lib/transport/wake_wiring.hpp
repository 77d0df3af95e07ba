#pragma once

#include <string>

namespace cellkeeper {

/// The host's line that leads to a chip's wake pin.
struct WakeWiring {
    enum class Line { dtr, rts, gpio };

    Line line = Line::dtr;
    std::string gpio_chip;  ///< the path of its node
    unsigned gpio_offset = 0;
    bool inverted = false;  ///< the chip's pin is high while the host's is low

    bool operator==(const WakeWiring&) const = default;
};

}  // namespace cellkeeper
