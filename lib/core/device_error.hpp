#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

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

/// Where a failure came from. Each field is empty if the code that threw does not know it: a driver
/// knows no device node, and a wrong checksum has no errno.
struct ErrorSource {
    std::string device;                   ///< the node's path
    std::optional<std::uint8_t> address;  ///< on I2C
    int error_number = 0;                 ///< the errno of the system call that failed
    std::optional<std::size_t> chip;      ///< in a chain, from 0 at the base

    bool operator==(const ErrorSource&) const = default;
};

/// What transports and drivers throw. The message tells the owner what to do about it.
class DeviceError : public std::runtime_error {
public:
    DeviceError(DeviceFault fault, const std::string& message, ErrorSource source = {})
        : std::runtime_error(message), fault_(fault), source_(std::move(source)) {}

    [[nodiscard]] DeviceFault fault() const { return fault_; }
    [[nodiscard]] const ErrorSource& source() const { return source_; }

    /// The same failure, explained in other words.
    [[nodiscard]] DeviceError reworded(const std::string& message) const {
        return {fault_, message, source_};
    }

private:
    DeviceFault fault_;
    ErrorSource source_;
};

}  // namespace cellkeeper
