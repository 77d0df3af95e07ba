#pragma once

#include <array>
#include <span>

#include "core/device_error.hpp"
#include "sim/emulator.hpp"

namespace cellkeeper::sim {

/// An emulated chip on an I2C bus.
class I2cEmulator : public Emulator {
public:
    /// One transaction: `written` (if any), a repeated START, `reply` (if any), STOP.
    /// Returns false if a byte was not acknowledged.
    [[nodiscard]] virtual bool transfer(std::uint8_t address, std::span<const std::uint8_t> written,
                                        std::span<std::uint8_t> reply) = 0;

    [[nodiscard]] ChipBus bus() final { return adapter_; }

private:
    class Adapter final : public I2cBus {
    public:
        explicit Adapter(I2cEmulator& chip) : chip_(chip) {}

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

        I2cEmulator& chip_;
    };

    Adapter adapter_{*this};
};

/// As make_emulator(), and null for a part on another bus.
std::unique_ptr<I2cEmulator> make_i2c_emulator(std::string_view part, Board& board,
                                               const Clock& clock, BusOptions options = {});

}  // namespace cellkeeper::sim
