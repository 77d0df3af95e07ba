#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "core/clock.hpp"
#include "transport/chip_bus.hpp"
#include "transport/trace_recorder.hpp"

namespace cellkeeper::cli::selftest {

/// A bus whose calls are kept as a trace, and the clock to use it by.
///
/// The time that it tells moves only with a recorded call or a sleep, as it does in a replay. So a
/// replay takes every decision as the run did, however long the computer took in between.
class Recording final : public Clock {
public:
    Recording(ChipBus bus, Clock& clock);
    Recording(const Recording&) = delete;
    Recording& operator=(const Recording&) = delete;

    [[nodiscard]] ChipBus bus() { return recorder_.bus(); }
    [[nodiscard]] const std::string& trace() const { return trace_; }
    /// Transfers that asked for a reply, whether or not one came.
    [[nodiscard]] std::size_t reads() const { return reads_; }

    [[nodiscard]] Instant now() const override { return now_; }
    void sleep_for(Duration duration) override;

private:
    /// From 0, in the whole microseconds that a trace can hold.
    class Stopwatch final : public Clock {
    public:
        explicit Stopwatch(Clock& clock) : clock_(clock), origin_(clock.now()) {}
        [[nodiscard]] Instant now() const override;
        void sleep_for(Duration duration) override { clock_.sleep_for(duration); }

    private:
        Clock& clock_;
        Instant origin_;
    };

    void note(std::string_view line);

    Stopwatch stopwatch_;
    TraceRecorder recorder_;
    Instant origin_;
    Instant now_;
    std::string trace_;
    std::size_t reads_ = 0;
};

}  // namespace cellkeeper::cli::selftest
