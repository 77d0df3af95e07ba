#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/clock.hpp"
#include "transport/i2c_bus.hpp"

namespace cellkeeper::test {

/// Sits in front of another bus, to record its transfers and to spoil them.
class TestBus final : public I2cBus {
public:
    explicit TestBus(I2cBus& inner) : inner_(inner) {}

    void write(std::uint8_t address, std::span<const std::uint8_t> bytes) override;
    void read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) override;
    [[nodiscard]] std::size_t max_payload_bytes() override { return payload_limit; }

    /// The transfers that start like this, in the notation of `log`.
    [[nodiscard]] std::vector<std::string> logged(std::string_view prefix) const;

    /// "W 3E 83 00 A0" and "R 14: 0C 0C", as TI prints them.
    std::vector<std::string> log;
    std::size_t payload_limit = 255;
    bool unplugged = false;
    /// Sees "W ..." or "R 14" first. It may throw; false drops a write that then seems to succeed.
    std::function<bool(const std::string& transfer)> before;
    std::function<void(std::uint8_t reg, std::span<std::uint8_t> reply)> alter_reply;

private:
    bool admit(const std::string& transfer, std::size_t payload_bytes) const;

    I2cBus& inner_;
};

/// "0C 0C" as bytes, and back.
std::vector<std::uint8_t> from_hex(const std::string& text);
std::string to_hex(std::span<const std::uint8_t> bytes);

}  // namespace cellkeeper::test
