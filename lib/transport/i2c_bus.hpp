#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace cellkeeper {

/// The one seam between drivers and an I2C adapter, real or emulated. Addresses have 7 bits.
/// Each call is a single attempt, and throws DeviceError if it fails.
class I2cBus {
public:
    virtual ~I2cBus() = default;

    /// START, address, `bytes` (the register first), STOP.
    virtual void write(std::uint8_t address, std::span<const std::uint8_t> bytes) = 0;

    /// START, address, `reg`, repeated START, address, `reply`, STOP.
    virtual void read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) = 0;

    /// The most bytes that may follow the register in one transfer.
    [[nodiscard]] virtual std::size_t max_payload_bytes() = 0;
};

}  // namespace cellkeeper
