#pragma once

#include <string>

namespace cellkeeper::bridge {

/// How the CAN outlet is doing.
struct CanStatus {
    std::string interface;
    std::string protocol;
    std::string battery;  ///< the pack or bank that it speaks for; empty while there is none
    /// no-interface, silent, sending, no-acknowledge or bus-off.
    std::string state = "silent";
    std::string problem;  ///< for people; empty while all is well
    bool hears_inverter = false;

    bool operator==(const CanStatus&) const = default;
};

}  // namespace cellkeeper::bridge
