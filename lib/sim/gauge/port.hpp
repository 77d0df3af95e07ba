#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "sim/gauge/commands.hpp"

namespace cellkeeper::sim::gauge {

/// Turns the bytes on a bus into commands. Both calls return false for a NACK.
class Port {
public:
    virtual ~Port() = default;
    virtual bool read(std::uint8_t command, std::span<std::uint8_t> reply) = 0;
    /// `data` is never empty.
    virtual bool write(std::uint8_t command, std::span<const std::uint8_t> data) = 0;
};

/// Words and counted blocks, with optional PEC.
std::unique_ptr<Port> make_smbus_port(std::uint8_t address, const Firmware& firmware,
                                      Commands& commands, ViolationLog& log);
/// The BQ28Z610's registers, with a window for subcommands.
std::unique_ptr<Port> make_i2c_port(Commands& commands, ViolationLog& log);

inline unsigned first_word_of(std::span<const std::uint8_t> bytes) {
    return bytes[0] + 256U * bytes[1];
}

}  // namespace cellkeeper::sim::gauge
