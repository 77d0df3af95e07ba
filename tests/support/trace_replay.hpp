#pragma once

#include <stdexcept>
#include <string_view>
#include <vector>

#include "transport/chip_bus.hpp"
#include "transport/trace_format.hpp"

namespace cellkeeper {

/// Names the line. It is no DeviceError, so that no driver retries or excuses it.
class TraceError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A bus that answers as a trace says, up to its first gap, and moves the clock on to each
/// recorded time. Throws TraceError at the first call that differs from the trace.
class TraceReplay final : public EitherBus {
public:
    /// Takes text as decode_text() gives it. The trace begins at the clock's present time.
    TraceReplay(std::string_view text, ManualClock& clock);

    [[nodiscard]] bool finished() const { return next_ == steps_.size(); }

    /// Lets the time pass until the next call, as the wait between two polls did.
    void await_next();

    void write(std::uint8_t address, std::span<const std::uint8_t> bytes) override;
    void read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) override;
    [[nodiscard]] std::size_t max_payload_bytes() override;

    void set_baud(unsigned baud) override;
    void send(std::span<const std::uint8_t> bytes) override;
    std::size_t receive(std::span<std::uint8_t> reply, Duration time_out) override;
    void discard_input() override;
    void set_wake(bool high) override;

private:
    struct Step {
        std::size_t line_number = 0;
        TraceEntry entry;
    };

    const TraceEntry& play(const TraceEntry& asked);
    void advance_to(Duration time);

    ManualClock& clock_;
    Instant origin_;
    std::vector<Step> steps_;
    std::size_t next_ = 0;
    std::optional<std::size_t> limit_;
};

}  // namespace cellkeeper
