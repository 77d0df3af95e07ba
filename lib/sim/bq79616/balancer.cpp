#include "sim/bq79616/balancer.hpp"

#include <algorithm>
#include <bit>

#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq79616 {
namespace {

constexpr unsigned all_cells = 0xFFFF;
constexpr unsigned odd_cells = 0x5555;
constexpr std::array<Duration, 8> turn_periods{5s, 10s, 30s, 60s, 5min, 10min, 20min, 30min};

Duration timer_of(unsigned code) {
    constexpr std::array<Duration, 5> short_timers{0s, 10s, 30s, 60s, 300s};
    if (code < short_timers.size()) {
        return short_timers[code];
    }
    if (code <= 0x10) {
        return (code - 0x04) * 10min;
    }
    return code == 0x1F ? 600min : 150min + (code - 0x11) * 30min;
}

unsigned cells_with_timers(const RegisterFile& registers) {
    unsigned cells = 0;
    for (unsigned channel = 0; channel < cell_channels; ++channel) {
        cells |= bit_if(registers[reg::cb_cell1_ctrl - channel] != 0, 1U << channel);
    }
    return cells;
}

bool is_valid_by_hand(unsigned cells, bool forbids_neighbours) {
    const unsigned pairs = cells & cells >> 1U;
    const unsigned too_close = forbids_neighbours ? pairs : pairs & cells >> 2U;
    return std::popcount(cells) <= 8 && too_close == 0;
}

void check_preparation(unsigned cells, const RegisterFile& registers,
                       const Comparators& comparators, ViolationLog& log) {
    if ((cells & ~registers.active_cells()) != 0) {
        log.record("balancing timer above ACTIVE_CELL", cells);
    }
    if (cells != 0 && registers[reg::vcb_done_thresh] != 0 && !comparators.ovuv_runs()) {
        log.record("BAL_GO with VCB_DONE_THRESH while OV/UV is stopped");
    }
    if (cells != 0 && registers.is_set(reg::bal_ctrl2, bit::otcb_en) && !comparators.otut_runs()) {
        log.record("BAL_GO with OTCB_EN while OT/UT is stopped");
    }
}

}  // namespace

void Balancer::go(Instant now, const RegisterFile& registers, const Comparators& comparators,
                  ViolationLog& log) {
    const unsigned cells = cells_with_timers(registers);
    const bool alternates = registers.is_set(reg::bal_ctrl2, bit::auto_bal);
    check_preparation(cells, registers, comparators, log);
    if (!alternates && !is_valid_by_hand(cells, registers.is_set(reg::dev_conf, bit::no_adj_cb))) {
        log.record("BAL_GO refused for too many cells or for neighbours", cells);
        refused_ = true;
        return;
    }

    *this = {};
    has_started_ = true;
    counted_at_ = now;
    unfinished_ = selected_ = cells & registers.active_cells();
    control_ = registers[reg::bal_ctrl2];
    turn_left_ = period_ = turn_periods[registers[reg::bal_ctrl1]];
    group_ = alternates ? odd_cells : all_cells;
    stops_at_voltage_ = comparators.ovuv_runs();
    pauses_at_thermistor_ = (control_ & bit::otcb_en) != 0 && comparators.otut_runs();
    for (unsigned channel = 0; channel < cell_channels; ++channel) {
        if (has(selected_, channel)) {
            left_[channel] = timer_of(registers[reg::cb_cell1_ctrl - channel]);
        }
    }
}

Balancer::Sequel Balancer::update(Instant now, bool host_pauses, bool has_fault,
                                  const Comparators& comparators) {
    if (unfinished_ == 0) {
        return Sequel::stay;
    }
    count_until(now);
    too_hot_ =
        comparators.die_is_hot() || (pauses_at_thermistor_ && comparators.thermistor_is_hot());
    paused_ = host_pauses || too_hot_;
    if (!paused_ && stops_at_voltage_) {
        complete_ |= selected_ & comparators.cells_below_done();
    }
    unfinished_ &= ~complete_;
    if (unfinished_ != 0 && !paused_ && has_fault && (control_ & bit::fltstop_en) != 0) {
        aborted_ = true;
        unfinished_ = 0;
    }
    close_switches();
    return complete_ == selected_ ? static_cast<Sequel>((control_ & bit::bal_act) >> 2U)
                                  : Sequel::stay;
}

/// A timer counts only while its switch is closed.
void Balancer::count_until(Instant now) {
    const Duration elapsed = now - counted_at_;
    counted_at_ = now;
    for (unsigned channel = 0; closed_ >> channel != 0; ++channel) {
        if (has(closed_, channel) && !stuck_) {
            left_[channel] -= elapsed;
            complete_ |= bit_if(left_[channel] <= 0s, 1U << channel);
        }
    }
    if (closed_ != 0) {
        turn_left_ -= elapsed;
    }
}

void Balancer::close_switches() {
    if ((unfinished_ & ~group_) != 0 && (turn_left_ <= 0s || (unfinished_ & group_) == 0)) {
        group_ ^= all_cells;
        turn_left_ = period_;
    }
    closed_ = paused_ ? 0 : unfinished_ & group_;

    const bool others_wait = closed_ != 0 && closed_ != unfinished_;
    next_event_ = others_wait ? counted_at_ + turn_left_ : never;
    for (unsigned channel = 0; closed_ >> channel != 0; ++channel) {
        if (has(closed_, channel)) {
            next_event_ = std::min(next_event_, counted_at_ + left_[channel]);
        }
    }
}

Duration Balancer::longest_of(unsigned cells) const {
    Duration longest{};
    for (unsigned channel = 0; cells >> channel != 0; ++channel) {
        if (has(cells, channel)) {
            longest = std::max(longest, left_[channel]);
        }
    }
    return longest;
}

std::optional<Instant> Balancer::ends_at() const {
    if (closed_ == 0 || stuck_) {
        return std::nullopt;
    }
    return counted_at_ + longest_of(closed_) + longest_of(unfinished_ & ~closed_);
}

unsigned Balancer::status() const {
    const bool runs = unfinished_ != 0;
    return bit_if(refused_, 0x80) | bit_if(runs && too_hot_, 0x40) | bit_if(runs && paused_, 0x20) |
           bit_if(runs, 0x08) | bit_if(aborted_, 0x04) |
           bit_if(selected_ != 0 && complete_ == selected_, 0x01);
}

unsigned Balancer::complete() const {
    // TI does not say what the cells without a timer show.
    return complete_ | bit_if(has_started_, with_byte(junk, 1, junk) & ~selected_);
}

unsigned Balancer::time_left(unsigned channel) const {
    constexpr unsigned invalid = 0x7F;
    constexpr unsigned in_minutes = 0x80;
    if (selected_ == 0) {
        return invalid;
    }
    const auto steps_of = [&](Duration step) {
        return static_cast<unsigned>((left_[channel] + step - 1ns) / step);
    };
    return steps_of(5s) < invalid ? steps_of(5s) : in_minutes | steps_of(5min);
}

}  // namespace cellkeeper::sim::bq79616
