#pragma once

#include <functional>
#include <optional>
#include <string_view>
#include <utility>

#include "transport/i2c_bus.hpp"
#include "transport/trace_format.hpp"

namespace cellkeeper {

/// Passes each call on to another bus, and a line about it to a sink.
class TraceRecorder final : public I2cBus {
public:
    using Sink = std::function<void(std::string_view line)>;

    TraceRecorder(I2cBus& inner, const Clock& clock, Sink sink)
        : inner_(inner), clock_(clock), sink_(std::move(sink)), origin_(clock.now()) {}

    void write(std::uint8_t address, std::span<const std::uint8_t> bytes) override;
    void read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) override;
    [[nodiscard]] std::size_t max_payload_bytes() override;

private:
    void time_call(TraceEntry& entry, const std::function<void()>& call);

    I2cBus& inner_;
    const Clock& clock_;
    Sink sink_;
    Instant origin_;
    std::optional<std::size_t> recorded_limit_;
};

}  // namespace cellkeeper
