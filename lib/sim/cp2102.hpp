#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "transport/chip_bus.hpp"

namespace cellkeeper::sim {

/// A CP2102 in front of an emulated chain. Linux rounds a rate to one of the few that it has.
class Cp2102 final : public SerialPort {
public:
    explicit Cp2102(SerialPort& line) : line_(line) {}

    [[nodiscard]] static unsigned rate_for(unsigned baud);

    void set_baud(unsigned baud) override { line_.set_baud(rate_for(baud)); }
    void send(std::span<const std::uint8_t> bytes) override { line_.send(bytes); }
    std::size_t receive(std::span<std::uint8_t> reply, Duration time_out) override {
        return line_.receive(reply, time_out);
    }
    void discard_input() override { line_.discard_input(); }
    void set_wake(bool high) override { line_.set_wake(high); }

private:
    SerialPort& line_;
};

}  // namespace cellkeeper::sim
