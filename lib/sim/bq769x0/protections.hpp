#pragma once

#include "core/clock.hpp"
#include "sim/bq769x0/adc.hpp"
#include "sim/bq769x0/registers.hpp"

namespace cellkeeper::sim::bq769x0 {

/// The four limits and their delays. A delay stands still while its flag is latched, and starts
/// afresh once the host has cleared it.
class Protections {
public:
    /// Returns the flags that a conversion trips.
    unsigned judge_cells(const Controls& controls, const Readings& readings, Instant at);
    /// Returns the flags that trip between the two times: comparators wait for no conversion.
    unsigned judge_current(const Controls& controls, double shunt_v, Instant from, Instant to);

    /// A cell is beyond a limit, and the delay is running.
    [[nodiscard]] bool timing_cells() const { return ov_.running() || uv_.running(); }
    void forget_cells() { ov_ = uv_ = {}; }

private:
    class Delay {
    public:
        [[nodiscard]] bool running() const { return since_ != Instant::max(); }
        /// Takes whether the limit was passed between the two times.
        bool expires(bool beyond, Duration length, Instant from, Instant to);

    private:
        Instant since_ = Instant::max();
    };

    Delay ov_;
    Delay uv_;
    Delay ocd_;
    Delay scd_;
};

}  // namespace cellkeeper::sim::bq769x0
