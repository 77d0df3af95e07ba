#pragma once

#include <array>
#include <deque>
#include <functional>

#include "faults/checker.hpp"
#include "faults/world.hpp"
#include "transport/bytes.hpp"
#include "transport/serial_port.hpp"

namespace cellkeeper::faults {

/// The UART to the emulated chain, with the world's noise on it. Each send, receive and wake pulse
/// is a transfer.
class NoisyPort final : public SerialPort {
public:
    /// `before_transfer` lets any other fault strike at that moment.
    NoisyPort(World& world, Checker& checker, Dice& dice, std::function<void()> before_transfer);

    void set_baud(unsigned baud) override;
    void send(std::span<const std::uint8_t> bytes) override;
    std::size_t receive(std::span<std::uint8_t> reply, Duration time_out) override;
    void discard_input() override;
    void set_wake(bool high) override;

private:
    /// A byte on its way to the host. None overtakes another.
    struct Incoming {
        Instant arrives_at;
        std::uint8_t value = 0;
    };

    void begin_transfer();
    void deliver(ByteView bytes);
    void collect_reply();
    void spoil(Bytes& reply);
    bool strikes(Noise noise, std::string_view what);
    void note_spoilt(std::string_view what);
    void flip_a_bit(Bytes& bytes);

    World& world_;
    Checker& checker_;
    Dice& dice_;
    std::function<void()> before_transfer_;
    unsigned baud_ = 0;
    std::array<Bytes, 2> meant_;  ///< the last two frames, as the host sent them
    std::deque<Incoming> incoming_;
    Instant began_garbled_at_ = long_ago;  ///< the last poll that did
    bool is_spoilt_ = false;               ///< the present transfer
    bool is_garbled_ = false;  ///< since the last ping, so the chain may be within a frame
};

}  // namespace cellkeeper::faults
