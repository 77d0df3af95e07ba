#pragma once

#include <atomic>

#include "core/clock.hpp"
#include "transport/chip_bus.hpp"

namespace cellkeeper {

/// A driver's bus and clock, which let another thread tell a slow driver from a stuck one.
class WatchedBus final : public EitherBus, public Clock {
public:
    WatchedBus(ChipBus inner, Clock& clock) : inner_(inner), clock_(clock) {}

    [[nodiscard]] ChipBus bus() { return as(inner_.medium()); }

    /// When a call last returned, or when the wait that is under way is to end.
    [[nodiscard]] Instant alive_until() const { return alive_until_; }

    void write(std::uint8_t address, std::span<const std::uint8_t> bytes) override {
        inner_.i2c().write(address, bytes);
        note_life();
    }
    void read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) override {
        inner_.i2c().read(address, reg, reply);
        note_life();
    }
    [[nodiscard]] std::size_t max_payload_bytes() override {
        return inner_.i2c().max_payload_bytes();
    }

    void set_baud(unsigned baud) override {
        inner_.uart().set_baud(baud);
        note_life();
    }
    void send(std::span<const std::uint8_t> bytes) override {
        inner_.uart().send(bytes);
        note_life();
    }
    std::size_t receive(std::span<std::uint8_t> reply, Duration time_out) override {
        note_life(time_out);
        const std::size_t count = inner_.uart().receive(reply, time_out);
        note_life();
        return count;
    }
    void discard_input() override { inner_.uart().discard_input(); }
    void set_wake(bool high) override { inner_.uart().set_wake(high); }

    [[nodiscard]] Instant now() const override { return clock_.now(); }
    void sleep_for(Duration duration) override {
        note_life(duration);
        clock_.sleep_for(duration);
    }

private:
    void note_life(Duration wait = {}) { alive_until_ = clock_.now() + wait; }

    ChipBus inner_;
    Clock& clock_;
    std::atomic<Instant> alive_until_;
};

}  // namespace cellkeeper
