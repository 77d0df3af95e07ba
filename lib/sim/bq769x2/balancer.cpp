#include "sim/bq769x2/balancer.hpp"

#include <bit>
#include <utility>

namespace cellkeeper::sim::bq769x2 {
namespace {

constexpr double switch_resistance_ohm = 28;
constexpr double switch_limit_a = 0.100;

/// A slot and the used slot on either side of it.
unsigned with_neighbours(unsigned slot, unsigned used) {
    const unsigned below = used & (bit_of(slot) - 1);
    const unsigned above = used & ~(bit_of(slot + 1) - 1);
    return std::bit_floor(below) | bit_of(slot) | (above & (~above + 1));
}

}  // namespace

CellSet Balancer::cells_in(unsigned mask) const {
    CellSet cells;
    const auto& inputs = board_.wiring().inputs;
    for (std::size_t cell = 0; cell < inputs.size(); ++cell) {
        if (inputs[cell] <= max_slots && has_slot(mask, inputs[cell])) {
            cells.insert(cell);
        }
    }
    return cells;
}

bool Balancer::too_hot_or_cold() const {
    const Readings& readings = adc_.latched();
    return readings.cells.coldest_c < memory_.i1(setting::balancing_cold) ||
           readings.cells.hottest_c > memory_.i1(setting::balancing_hot) ||
           readings.die_c > memory_.i1(setting::balancing_die);
}

bool Balancer::keeps_chip_awake() const {
    return active_ != 0 && has(cb_sleep) && has(cb_nosleep);
}

unsigned Balancer::highest_above(int level_mv) const {
    const auto& cells_mv = adc_.latched().cells_mv;
    unsigned candidates = memory_.used_slots();
    unsigned chosen = 0;
    while (std::popcount(chosen) < memory_.u1(setting::balancing_max_cells)) {
        unsigned best = 0;
        for (unsigned slot = 1; slot <= max_slots; ++slot) {
            if (has_slot(candidates, slot) &&
                cells_mv[slot - 1] > (best == 0 ? level_mv : cells_mv[best - 1])) {
                best = slot;
            }
        }
        if (best == 0) {
            break;
        }
        chosen |= bit_of(best);
        candidates &= ~with_neighbours(best, memory_.used_slots());
    }
    return chosen;
}

void Balancer::inspect(unsigned mask) {
    for (unsigned slot = 1; slot <= max_slots; ++slot) {
        if (has_slot(mask, slot) &&
            !(has_slot(memory_.used_slots(), slot) && board_.cell_on(slot))) {
            log_.record("mask with an unused or invalid slot", mask);
        }
    }
    if (mask != 0 && autonomous()) {
        log_.record("host mask while CB_CHG or CB_RLX is set");
    }
}

void Balancer::request(unsigned mask, Instant now, Instant loop_end, bool asleep) {
    if (has(cb_no_cmd)) {
        return;
    }
    unchecked_ = board_.faults().mask_reads_back_late ? 0 : mask;
    if (mask == 0) {
        waiting_ = 0;
        released_at_ = std::min(released_at_, loop_end);
    } else if (!asleep || has(cb_sleep)) {
        waiting_ = mask & memory_.used_slots();
        expires_at_ = board_.faults().balancing_timer_stuck ? Instant::max() : now + interval();
    }
}

void Balancer::stop() {
    close_only(0);
    waiting_ = 0;
    released_at_ = expires_at_ = Instant::max();
    stop_level_mv_.reset();
}

void Balancer::reset() {
    stop();
    unchecked_ = 0;
}

void Balancer::pass_time(Duration duration, Instant until) {
    if (active_ != 0) {
        unbroken_time_ += duration;
        for (unsigned slot = 1; slot <= max_slots; ++slot) {
            total_times_[slot - 1] += has_slot(active_, slot) ? duration : Duration{};
        }
    }
    if (until >= expires_at_) {
        stop();
    } else if (until >= released_at_) {
        close_only(0);
        released_at_ = Instant::max();
    }
}

void Balancer::tick(Instant now, bool asleep) {
    unchecked_ = 0;
    if (waiting_ != 0) {
        close_only(std::exchange(waiting_, 0));
    } else if (autonomous() && now >= decides_at_) {
        close_only(decide(asleep));
        expires_at_ = Instant::max();
        restart(now);
    }
    for (std::size_t cell = 0; active_ != 0 && cell < board_.battery().cell_count(); ++cell) {
        if (board_.switch_current_a(cell) > switch_limit_a) {
            log_.record("switch current over 100 mA");
        }
    }
}

/// The address of the limits that hold at the present current; none if the chip may not balance.
std::optional<unsigned> Balancer::limits_for_current() const {
    const int current = adc_.latched().current;
    if (current > memory_.i2(setting::chg_threshold)) {
        return has(cb_chg) ? std::optional(setting::balancing_in_charge) : std::nullopt;
    }
    const bool resting = current > -memory_.i2(setting::dsg_threshold);
    return resting && has(cb_rlx) ? std::optional(setting::balancing_at_rest) : std::nullopt;
}

unsigned Balancer::decide(bool asleep) {
    const auto limits = limits_for_current();
    if (!limits || (asleep && !has(cb_sleep))) {
        stop_level_mv_.reset();
        return 0;
    }
    const auto [lowest_mv, highest_mv] = adc_.latched_range();
    if (!stop_level_mv_ && lowest_mv > memory_.i2(*limits) &&
        highest_mv - lowest_mv > memory_.u1(*limits + 2)) {
        stop_level_mv_ = lowest_mv + memory_.u1(*limits + 3);
    }
    const unsigned mask = stop_level_mv_ ? highest_above(*stop_level_mv_) : 0;
    if (mask == 0) {
        stop_level_mv_.reset();
    }
    return mask;
}

void Balancer::close_only(unsigned mask) {
    for (unsigned slot = 1; mask != active_ && slot <= max_slots; ++slot) {
        if (has_slot(mask ^ active_, slot)) {
            board_.set_switch(slot, has_slot(mask, slot) ? adc_.duty(slot) : 0,
                              switch_resistance_ohm);
        }
    }
    active_ = mask;
    if (mask == 0) {
        unbroken_time_ = {};
    }
}

}  // namespace cellkeeper::sim::bq769x2
