#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>

#include "core/clock.hpp"
#include "transport/register_link.hpp"

namespace cellkeeper {

/// The window at 0x3E-0x61 through which the BQ7690x and BQ769x2 take subcommands and expose
/// their data memory.
class Subcommands {
public:
    static constexpr std::size_t buffer_bytes = 32;

    struct Reply {
        std::array<std::uint8_t, buffer_bytes> buffer{};
        std::size_t size = 0;

        [[nodiscard]] ByteView bytes() const { return std::span(buffer).first(size); }
    };

    Subcommands(RegisterLink& link, Clock& clock) : link_(link), clock_(clock) {}

    /// An action that does no harm when it runs twice.
    void run(std::uint16_t code);

    /// For a toggle or a change of mode, which must not be resent blindly: sends it only while
    /// `done` is false, and gives it a second each time. False if it never takes effect.
    [[nodiscard]] bool run_until(std::uint16_t code, const std::function<bool()>& done);

    /// The chip flags no error: read back.
    void write(std::uint16_t code, ByteView data);

    /// At least `size` bytes, checked against the echo and the checksum.
    Reply read(std::uint16_t code, std::size_t size);

    /// As much of data memory from `address` up as the chip hands over.
    Reply read_block(std::uint16_t address);

private:
    void send(std::uint16_t code, ByteView data = {});
    void await_echo(std::uint16_t code);
    Reply fetch(std::uint16_t code, std::size_t transferred_bytes);

    RegisterLink& link_;
    Clock& clock_;
};

}  // namespace cellkeeper
