#pragma once

#include <functional>
#include <optional>
#include <string_view>
#include <utility>

#include "transport/chip_bus.hpp"
#include "transport/trace_format.hpp"

namespace cellkeeper {

/// Passes each call on to another bus, and a line about it to a sink.
class TraceRecorder final : public EitherBus {
public:
    using Sink = std::function<void(std::string_view line)>;

    TraceRecorder(ChipBus inner, const Clock& clock, Sink sink)
        : inner_(inner), clock_(clock), sink_(std::move(sink)), origin_(clock.now()) {}

    [[nodiscard]] ChipBus bus() { return as(inner_.medium()); }

    void write(std::uint8_t address, std::span<const std::uint8_t> bytes) override;
    void read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) override;
    [[nodiscard]] std::size_t max_payload_bytes() override;

    void set_baud(unsigned baud) override;
    void send(std::span<const std::uint8_t> bytes) override;
    std::size_t receive(std::span<std::uint8_t> reply, Duration time_out) override;
    void discard_input() override;
    void set_wake(bool high) override;

private:
    void record(TraceEntry entry, const std::function<void()>& call);
    void time_call(TraceEntry& entry, const std::function<void()>& call);

    ChipBus inner_;
    const Clock& clock_;
    Sink sink_;
    Instant origin_;
    std::optional<std::size_t> recorded_limit_;
};

}  // namespace cellkeeper
