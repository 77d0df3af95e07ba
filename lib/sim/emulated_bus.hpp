#pragma once

#include <array>

#include "core/device_error.hpp"
#include "sim/emulator.hpp"
#include "transport/i2c_bus.hpp"

namespace cellkeeper::sim {

/// An adapter with one emulated chip on it.
class EmulatedBus final : public I2cBus {
public:
    explicit EmulatedBus(Emulator& chip) : chip_(chip) {}

    void write(std::uint8_t address, std::span<const std::uint8_t> bytes) override {
        require(chip_.transfer(address, bytes, {}));
    }

    void read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) override {
        require(chip_.transfer(address, std::array{reg}, reply));
    }

    [[nodiscard]] std::size_t max_payload_bytes() override { return 256; }

private:
    static void require(bool acknowledged) {
        if (!acknowledged) {
            throw DeviceError(DeviceFault::no_answer, "no answer from the simulated chip");
        }
    }

    Emulator& chip_;
};

}  // namespace cellkeeper::sim
