#pragma once

#include <cstdint>
#include <span>

#include "sim/violation_log.hpp"

namespace cellkeeper::sim {

/// A chip's registers, as its I2C block sees them.
class Registers {
public:
    virtual ~Registers() = default;
    /// Comes before the bytes of each read.
    virtual void begin_read(std::uint8_t /*first_reg*/) {}
    virtual std::uint8_t read(std::uint8_t reg) = 0;
    virtual void write(std::uint8_t reg, std::uint8_t value) = 0;
};

struct Framing {
    std::uint8_t address = 0;
    bool crc = false;
    bool read_crc_covers_register = true;  ///< false if a repeated START restarts the CRC
};

/// The I2C block of TI's monitors: a register pointer that advances, and optionally a CRC-8 after
/// every data byte.
class I2cTarget {
public:
    I2cTarget(Registers& registers, ViolationLog& log) : registers_(registers), log_(log) {}

    /// As I2cEmulator::transfer. The framing holds to its end, whatever the bytes command.
    [[nodiscard]] bool transfer(Framing framing, std::uint8_t address,
                                std::span<const std::uint8_t> written,
                                std::span<std::uint8_t> reply);

private:
    [[nodiscard]] bool receive(bool with_crc, std::span<const std::uint8_t> data);
    void send(bool with_crc, std::span<std::uint8_t> reply);
    void add_to_crc(unsigned byte);

    Registers& registers_;
    ViolationLog& log_;
    std::uint8_t pointer_ = 0;
    std::uint8_t crc_ = 0;  ///< of what has been on the wire since the last CRC byte
};

}  // namespace cellkeeper::sim
