#pragma once

#include <algorithm>

#include "core/clock.hpp"
#include "sim/board.hpp"
#include "sim/bq769x0/adc.hpp"
#include "sim/bq769x0/registers.hpp"

namespace cellkeeper::sim::bq769x0 {

/// The four limits and their delays. A delay stands still while its flag is latched, and starts
/// afresh once the host has cleared it.
class Protections {
public:
    /// Returns the flags that a conversion trips.
    unsigned judge_cells(const Controls& controls, const Readings& readings, Instant at);
    /// Returns the flags that trip now: comparators wait for no conversion.
    unsigned judge_current(const Controls& controls, const Board& board, Instant now);
    /// When the first of the comparators' running delays ends.
    [[nodiscard]] Instant deadline() const { return std::min(ocd_.ends_at(), scd_.ends_at()); }

    /// A cell is beyond a limit, and the delay is running.
    [[nodiscard]] bool timing_cells() const { return ov_.running() || uv_.running(); }
    void forget_cells() { ov_ = uv_ = {}; }

private:
    class Delay {
    public:
        [[nodiscard]] bool running() const { return since_ != Instant::max(); }
        [[nodiscard]] Instant ends_at() const { return running() ? since_ + length_ : since_; }
        bool expires(bool beyond, Duration length, Instant now);

    private:
        Instant since_ = Instant::max();
        Duration length_{};
    };

    Delay ov_;
    Delay uv_;
    Delay ocd_;
    Delay scd_;
};

}  // namespace cellkeeper::sim::bq769x0
