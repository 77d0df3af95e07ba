#pragma once

#include <cstdint>
#include <functional>

#include "chips/gauge/link.hpp"

namespace cellkeeper::gauge {

/// The two words in the order in which they are sent. TI ships parts with these.
struct UnsealKey {
    std::uint16_t first = 0x0414;
    std::uint16_t second = 0x3672;
};

/// Unseals, does the work, and seals again however that ends. Only for a gauge that was found
/// sealed: one that has been sealed once seals itself at every reset. Throws DeviceError.
void while_unsealed(Link& link, Clock& clock, UnsealKey key, const std::function<void()>& work);

}  // namespace cellkeeper::gauge
