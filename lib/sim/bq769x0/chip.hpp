#pragma once

#include "core/clock.hpp"
#include "sim/board.hpp"
#include "sim/bq769x0/adc.hpp"
#include "sim/bq769x0/balancer.hpp"
#include "sim/bq769x0/model.hpp"
#include "sim/bq769x0/protections.hpp"
#include "sim/bq769x0/registers.hpp"
#include "sim/violation_log.hpp"

namespace cellkeeper::sim::bq769x0 {

/// What the control registers do, and what happens to them as time passes.
class Chip {
public:
    Chip(Model model, Board& board, Instant now, ViolationLog& log);
    Chip(const Chip&) = delete;
    Chip& operator=(const Chip&) = delete;

    [[nodiscard]] bool in_ship_mode() const { return in_ship_mode_; }
    [[nodiscard]] unsigned reconfigurations() const { return reconfigurations_; }
    [[nodiscard]] Adc& adc() { return adc_; }
    [[nodiscard]] const Balancer& balancer() const { return balancer_; }
    [[nodiscard]] bool is_set(unsigned address, unsigned bits) const {
        return (controls_[address] & bits) != 0;
    }

    void run_until(Instant end);
    void boot();
    void ship();
    /// Sets bits of SYS_STAT, with all that follows from them.
    void latch(unsigned flags);

    /// Both take the address of a control register that the part has.
    [[nodiscard]] unsigned read(unsigned address) const;
    void write(unsigned address, unsigned value);

private:
    [[nodiscard]] bool load_present() const;
    void judge_current() { latch(protections_.judge_current(controls_, board_, now_)); }
    void pass_time(Instant until);
    void check_value(unsigned address, unsigned value);
    void write_ctrl1(unsigned value);
    void write_ctrl2(unsigned value);
    /// Clears what the latched faults forbid, and hands the rest to the FETs, the switches and the
    /// converters.
    void apply_controls();
    [[nodiscard]] unsigned balancing_mask() const;

    Board& board_;
    ViolationLog& log_;
    Balancer balancer_;
    Adc adc_;
    Protections protections_;
    Controls controls_ = controls_after_boot;
    unsigned shut_history_ = 0;  ///< the SHUT bits of the last three writes, the newest lowest
    bool in_ship_mode_ = false;
    unsigned reconfigurations_ = 0;
    Instant now_;
};

}  // namespace cellkeeper::sim::bq769x0
