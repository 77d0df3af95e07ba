#pragma once

#include <stdexcept>
#include <string>

namespace cellkeeper {

enum class DeviceFault {
    unavailable,   ///< the node is missing, forbidden or of the wrong kind
    in_use,        ///< another process owns the node
    no_answer,     ///< the chip did not acknowledge
    bus_failure,   ///< the transfer stalled or broke off
    corrupt,       ///< a CRC, checksum or echo is wrong
    wrong_chip,    ///< something answers, but not what the configuration names
    rejected,      ///< the chip did not take a setting, or is in no state to
    reset,         ///< the chip has lost its settings
    stale,         ///< the chip answers but has stopped measuring
    chain_broken,  ///< the lower chips of a chain answer, and the rest do not
    not_ready,     ///< the chip is still starting, or answers with nothing but zeros or ones
};

/// What transports and drivers throw. The message tells the owner what to do about it.
class DeviceError : public std::runtime_error {
public:
    DeviceError(DeviceFault fault, const std::string& message)
        : std::runtime_error(message), fault_(fault) {}

    [[nodiscard]] DeviceFault fault() const { return fault_; }

private:
    DeviceFault fault_;
};

}  // namespace cellkeeper
