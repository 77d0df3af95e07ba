#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/clock.hpp"

namespace cellkeeper {

/// How long bytes take on the wire, as 8N1.
constexpr Duration wire_time(std::size_t bytes, unsigned baud) {
    return from_seconds(10.0 * static_cast<double>(bytes) / baud);
}

/// The one seam between drivers and a UART, real or emulated. The framing is always 8N1. Each call
/// throws DeviceError if the port itself fails; a silent chip is no such failure.
class SerialPort {
public:
    virtual ~SerialPort() = default;

    /// Any rate: a byte of zeros at a slow one is how a line is held low for a set time.
    virtual void set_baud(unsigned baud) = 0;

    /// Returns once the adapter has taken the bytes; a USB one may still be sending them.
    virtual void send(std::span<const std::uint8_t> bytes) = 0;

    /// Waits until `reply` is full or the time is up. Returns how many bytes have come.
    virtual std::size_t receive(std::span<std::uint8_t> reply, Duration time_out) = 0;

    /// Drops what has come and has not been received.
    virtual void discard_input() = 0;

    /// Drives the chip's wake pin. Does nothing if no line is wired to it.
    virtual void set_wake(bool high) = 0;
};

}  // namespace cellkeeper
