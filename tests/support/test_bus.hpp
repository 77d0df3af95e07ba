#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/clock.hpp"
#include "transport/chip_bus.hpp"

namespace cellkeeper::test {

/// Sits in front of another bus, to record its transfers and to spoil them.
class TestBus final : public I2cBus {
public:
    explicit TestBus(ChipBus inner) : inner_(inner) {}

    /// Of the inner bus's medium.
    [[nodiscard]] ChipBus bus() {
        return inner_.medium() == Medium::i2c ? ChipBus(*this) : ChipBus(port_);
    }

    void write(std::uint8_t address, std::span<const std::uint8_t> bytes) override;
    void read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) override;
    [[nodiscard]] std::size_t max_payload_bytes() override { return payload_limit; }

    /// The transfers that start like this, in the notation of `log`.
    [[nodiscard]] std::vector<std::string> logged(std::string_view prefix) const;

    /// "W 3E 83 00 A0" and "R 14: 0C 0C", as TI prints them. On a UART, "W" and a frame, "R: " and
    /// the replies, or "P 4000" for a ping at that rate.
    std::vector<std::string> log;
    std::size_t payload_limit = 255;
    bool unplugged = false;
    /// Sees "W ..." or "R 14" first. It may throw; false drops a write that then seems to succeed.
    std::function<bool(const std::string& transfer)> before;
    std::function<void(std::uint8_t reg, std::span<std::uint8_t> reply)> alter_reply;

private:
    class Port final : public SerialPort {
    public:
        explicit Port(TestBus& bus) : bus_(bus) {}

        void set_baud(unsigned baud) override { bus_.inner_.uart().set_baud(baud_ = baud); }
        void send(std::span<const std::uint8_t> bytes) override;
        std::size_t receive(std::span<std::uint8_t> reply, Duration time_out) override;
        void discard_input() override { bus_.inner_.uart().discard_input(); }
        void set_wake(bool high) override { bus_.inner_.uart().set_wake(high && !bus_.unplugged); }

    private:
        TestBus& bus_;
        unsigned baud_ = 0;
    };

    bool admit(const std::string& transfer, std::size_t payload_bytes) const;

    ChipBus inner_;
    Port port_{*this};
};

/// "0C 0C" as bytes, and back.
std::vector<std::uint8_t> from_hex(const std::string& text);
std::string to_hex(std::span<const std::uint8_t> bytes);

}  // namespace cellkeeper::test
