#pragma once

#include <string_view>

#include "transport/bytes.hpp"
#include "transport/chip_bus.hpp"

namespace cellkeeper::fuzz {

/// Noise alone would never get past recognising the chip. So an emulator answers, and each three
/// bytes of the script are a lie: in which polls, at which register, and the byte to give instead.
/// Without an emulator, the script is the replies.
class Script {
public:
    static constexpr unsigned polls = 16;

    explicit Script(std::string_view text) : bytes_(text.begin(), text.end()) {}

    [[nodiscard]] std::uint8_t falsify(std::size_t reg, std::uint8_t truth) const;
    void recite(std::span<std::uint8_t> reply);

    unsigned poll = 0;

private:
    Bytes bytes_;
    std::size_t next_ = 0;
};

class LyingBus final : public I2cBus {
public:
    LyingBus(I2cBus* truth, Script& script) : truth_(truth), script_(script) {}

    void write(std::uint8_t address, std::span<const std::uint8_t> bytes) override;
    void read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) override;
    [[nodiscard]] std::size_t max_payload_bytes() override { return 256; }

private:
    I2cBus* truth_;
    Script& script_;
    int surplus_ = 0;
};

/// Every chip of the chain tells the lie, with the CRC to match. A register goes by the low byte
/// of its address.
class LyingPort final : public SerialPort {
public:
    LyingPort(SerialPort* truth, Script& script) : truth_(truth), script_(script) {}

    void set_baud(unsigned baud) override;
    void send(std::span<const std::uint8_t> bytes) override;
    std::size_t receive(std::span<std::uint8_t> reply, Duration time_out) override;
    void discard_input() override;
    void set_wake(bool high) override;

private:
    SerialPort* truth_;
    Script& script_;
    Bytes question_;
};

}  // namespace cellkeeper::fuzz
