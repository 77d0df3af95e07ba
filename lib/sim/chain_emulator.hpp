#pragma once

#include <optional>
#include <span>

#include "core/units.hpp"
#include "sim/emulator.hpp"

namespace cellkeeper::sim {

/// An emulated daisy chain behind a UART, with as many chips as its board. Chips count from 0 at
/// the base. The members of Emulator act on all of them.
class ChainEmulator : public Emulator {
public:
    explicit ChainEmulator(Clock& clock) : adapter_(*this, clock) {}

    /// Bytes from the host, 8N1 at this rate, that have just ended. A frame may come in pieces, and
    /// several at once. No reply is delayed, so the caller need not let time pass for the wire.
    virtual void hear(std::span<const std::uint8_t> bytes, unsigned baud) = 0;

    /// Takes what the base has sent, as far as there is room. Returns the count.
    virtual std::size_t speak(std::span<std::uint8_t> room) = 0;

    /// When the latest replies can begin, if they wait for a scan. Only bus() waits for that.
    [[nodiscard]] virtual Instant replies_begin_at() const { return {}; }

    virtual void set_wake_pin(bool high) = 0;

    /// Cuts the cable below this chip (1 or more), or mends it. The chips beyond run on, unreached.
    virtual void cut_below(std::optional<std::size_t> chip) = 0;

    /// As after a loss of power at one chip.
    virtual void reset_chip(std::size_t chip) = 0;

    /// What the chip draws from its cells; unknown if the emulator has no figure.
    virtual double supply_current_a(std::size_t /*chip*/) { return unknown; }

    /// The latest that had a valid CRC. Noise can make one that the host never sent.
    [[nodiscard]] virtual const std::vector<std::uint8_t>& last_frame() const = 0;

    [[nodiscard]] ChipBus bus() final { return adapter_; }

private:
    /// Takes the time that the wire would.
    class Adapter final : public SerialPort {
    public:
        Adapter(ChainEmulator& chain, Clock& clock) : chain_(chain), clock_(clock) {}

        void set_baud(unsigned baud) override { baud_ = baud; }
        void send(std::span<const std::uint8_t> bytes) override;
        std::size_t receive(std::span<std::uint8_t> reply, Duration time_out) override;
        void discard_input() override;
        void set_wake(bool high) override { chain_.set_wake_pin(high); }

    private:
        ChainEmulator& chain_;
        Clock& clock_;
        unsigned baud_ = 9600;
    };

    Adapter adapter_;
};

/// For speak(): moves bytes from the front of the replies into the room. Returns the count.
std::size_t hand_over(std::vector<std::uint8_t>& replies, std::span<std::uint8_t> room);

/// As make_emulator(), and null for a part on another bus.
std::unique_ptr<ChainEmulator> make_chain_emulator(std::string_view part, Board& board,
                                                   Clock& clock);

}  // namespace cellkeeper::sim
