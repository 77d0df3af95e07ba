#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "core/clock.hpp"
#include "sim/i2c_target.hpp"
#include "sim/violation_log.hpp"

namespace cellkeeper::sim {

/// What lies behind a subcommand window.
class Subcommands {
public:
    using Buffer = std::array<std::uint8_t, 32>;

    virtual ~Subcommands() = default;
    /// The host has written this address: the time to run an action.
    virtual void select(unsigned address) = 0;
    /// Fills the buffer and returns how much of it; none if the address gives no answer.
    virtual std::optional<std::size_t> fetch(unsigned address, Buffer& buffer) = 0;
    /// The data have passed the checksum.
    virtual void store(unsigned address, std::span<const std::uint8_t> data) = 0;
    /// How long the chip is busy after the address is written.
    [[nodiscard]] virtual Duration answer_time(unsigned /*address*/) const { return 2ms; }
};

/// How a host learns that an answer is ready.
enum class Handshake {
    /// It waits. Any read of the length moves the window on.
    wait,
    /// The address reads FF FF until then. The checksum and the length are written as one word,
    /// and only reading them as one moves the window on.
    echo,
};

/// Registers 0x3E to 0x61: an address, a buffer, its checksum and its length.
class SubcommandWindow final : public Registers {
public:
    SubcommandWindow(Subcommands& subcommands, const Clock& clock, ViolationLog& log,
                     Handshake handshake = Handshake::wait)
        : subcommands_(subcommands), clock_(clock), log_(log), handshake_(handshake) {}

    [[nodiscard]] static bool contains(std::uint8_t reg);

    void reset() { state_ = {}; }
    /// At each STOP, which only the echo handshake needs to know of.
    void end_transfer();

    void begin_read(std::uint8_t first_reg) override;
    std::uint8_t read(std::uint8_t reg) override;
    void write(std::uint8_t reg, std::uint8_t value) override;

private:
    struct State {
        unsigned address = 0;
        Subcommands::Buffer buffer{};
        std::uint8_t checksum = 0;
        std::uint8_t length = 0;
        Instant ready_at = Instant::min();
        bool answered = false;
        bool answer_unread = false;
        // In this transfer:
        bool checksum_read = false;
        bool checksum_written = false;
    };

    [[nodiscard]] bool busy() const { return clock_.now() < state_.ready_at; }
    std::uint8_t read_length();
    void refill();
    void commit();
    [[nodiscard]] std::uint8_t checksum_of(std::size_t data_bytes) const;

    Subcommands& subcommands_;
    const Clock& clock_;
    ViolationLog& log_;
    Handshake handshake_;
    State state_;
};

}  // namespace cellkeeper::sim
