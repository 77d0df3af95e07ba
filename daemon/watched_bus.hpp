#pragma once

#include <atomic>

#include "core/clock.hpp"
#include "transport/i2c_bus.hpp"

namespace cellkeeper {

/// Lets another thread tell a slow bus from a stuck one.
class WatchedBus final : public I2cBus {
public:
    explicit WatchedBus(I2cBus& inner) : inner_(inner) {}

    void write(std::uint8_t address, std::span<const std::uint8_t> bytes) override {
        inner_.write(address, bytes);
        last_answer_ = steady_now();
    }
    void read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) override {
        inner_.read(address, reg, reply);
        last_answer_ = steady_now();
    }
    [[nodiscard]] std::size_t max_payload_bytes() override { return inner_.max_payload_bytes(); }

    [[nodiscard]] Instant last_answer() const { return last_answer_; }

private:
    I2cBus& inner_;
    std::atomic<Instant> last_answer_;
};

}  // namespace cellkeeper
