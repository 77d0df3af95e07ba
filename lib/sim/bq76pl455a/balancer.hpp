#pragma once

#include "sim/bq76pl455a/pins.hpp"
#include "sim/bq76pl455a/registers.hpp"
#include "sim/violation_log.hpp"

namespace cellkeeper::sim::bq76pl455a {

/// One device's CBENBL, its timer and its gates.
class Balancer {
public:
    Balancer(std::size_t device, Pins& pins, RegisterFile& registers, ViolationLog& log)
        : device_(device), pins_(pins), registers_(registers), log_(log) {}

    /// Instant::max() while no timer runs.
    [[nodiscard]] Instant ends_at() const { return ends_at_; }
    /// Adds the real cells in CBENBL.
    void add_mask_to(CellSet& cells) const;

    /// A write to CBENBL. Only this starts the timer, so a new BAL_TIME waits for it.
    void enable(unsigned mask);
    /// Records what is wrong with bleeding under the present settings.
    void check(unsigned mask);
    /// Follows the timer, the faults and the cells' voltages.
    void update();
    void stop();

private:
    [[nodiscard]] bool is_blocked() const;
    void drive_gates(unsigned mask);

    std::size_t device_;
    Pins& pins_;
    RegisterFile& registers_;
    ViolationLog& log_;
    Instant ends_at_ = Instant::max();
};

}  // namespace cellkeeper::sim::bq76pl455a
