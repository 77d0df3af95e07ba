#pragma once

#include <functional>
#include <vector>

#include "faults/checker.hpp"
#include "faults/world.hpp"
#include "transport/i2c_bus.hpp"

namespace cellkeeper::faults {

/// The wires to the emulated chip, with the world's noise on them.
class NoisyBus final : public I2cBus {
public:
    /// `before_transfer` lets any other fault strike at that moment.
    NoisyBus(World& world, Checker& checker, Dice& dice, std::function<void()> before_transfer);

    void write(std::uint8_t address, std::span<const std::uint8_t> bytes) override;
    void read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) override;
    [[nodiscard]] std::size_t max_payload_bytes() override { return 256; }

private:
    struct Transfer {
        std::uint8_t address;
        std::span<const std::uint8_t> written;
        std::span<std::uint8_t> reply;
    };

    void carry(const Transfer& transfer);
    void deliver(const Transfer& transfer, bool spoilt);
    [[noreturn]] void break_off(const Transfer& transfer, Noise noise);
    void flip_in_request(const Transfer& transfer);
    void flip_in_reply(const Transfer& transfer);
    void tear(const Transfer& transfer);
    std::optional<Noise> draw_noise(const Transfer& transfer);
    [[nodiscard]] bool has_crc() const;
    std::size_t flip_a_bit(std::span<std::uint8_t> bytes);
    void note_undetectable(Event event);

    World& world_;
    Checker& checker_;
    Dice& dice_;
    std::function<void()> before_transfer_;
    Allowances allowances_;
    std::size_t flipped_bit_ = 0;
    unsigned equal_flips_ = 0;
};

}  // namespace cellkeeper::faults
