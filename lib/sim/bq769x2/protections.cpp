#include "sim/bq769x2/protections.hpp"

#include <algorithm>

#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq769x2 {
namespace {

constexpr double cell_step_mv = 50.6;
constexpr std::array short_circuit_steps_mv{10,  20,  40,  60,  80,  100, 125, 150,
                                            175, 200, 250, 300, 350, 400, 450, 500};

Duration comparator_delay(unsigned code) {
    return 3300us * (code + 2);
}

}  // namespace

unsigned Protections::alerts() const {
    return alerts_ | bit_if(ocd_latch_.alert(), mask_of(Flag::ocdl)) |
           bit_if(scd_latch_.alert(), mask_of(Flag::scdl));
}

bool Protections::stop_balancing() const {
    return byte_of(alerts_ | (faults_ & ~mask_of(Flag::cov)), 0) != 0;
}

Instant Protections::deadline() const {
    Instant first = Instant::max();
    for (unsigned position = 0; (timing_ >> position) != 0; ++position) {
        if ((timing_ >> position) % 2 != 0) {
            first = std::min(first, due_at_[position]);
        }
    }
    return first;
}

void Protections::judge_cells(CellRange cells, Instant now) {
    const auto judge_excess = [&](Flag flag, unsigned limit, unsigned hysteresis, double over_mv) {
        judge(flag,
              {over_mv >= 0, over_mv < -cell_step_mv * memory_->u1(hysteresis),
               comparator_delay(memory_->u2(limit + 1))},
              now);
    };
    judge_excess(Flag::cov, setting::cov, setting::cov_hysteresis,
                 cells.highest_mv - cell_step_mv * memory_->u1(setting::cov));
    judge_excess(Flag::cuv, setting::cuv, setting::cuv_hysteresis,
                 cell_step_mv * memory_->u1(setting::cuv) - cells.lowest_mv);
}

void Protections::judge_current(const Board& board, double current_ma, Instant now) {
    const auto judge_shunt = [&](Flag flag, unsigned limit, double step_v, bool recovered) {
        const Duration delay = comparator_delay(memory_->u1(limit + 1));
        judge(flag, {board.shunt_passes(step_v * memory_->u1(limit), delay), recovered, delay},
              now);
    };
    judge_shunt(Flag::occ, setting::occ, 0.002, current_ma <= memory_->i2(setting::occ_recovery));
    const bool load_gone = current_ma >= memory_->i2(setting::ocd_recovery);
    judge_shunt(Flag::ocd1, setting::ocd1, -0.002, load_gone);
    judge_shunt(Flag::ocd2, setting::ocd2, -0.002, load_gone);

    const Duration delay = 15us * (memory_->u1(setting::scd + 1) - 1);
    const bool shorted = board.shunt_passes(
        -short_circuit_steps_mv[memory_->u1(setting::scd) % 16U] / 1000.0, delay);
    judge(Flag::scd, {shorted, !shorted, delay}, now);

    judge_latch(Flag::ocdl, ocd_latch_, mask_of(Flag::ocd1) | mask_of(Flag::ocd2), current_ma, now);
    judge_latch(Flag::scdl, scd_latch_, mask_of(Flag::scd), current_ma, now);
}

void Protections::judge_temperatures(const Readings& readings, Instant now) {
    // The sign is 1 for an upper limit and -1 for a lower one.
    const auto judge_sensor = [&](Flag flag, unsigned limit, int sign, double reading_c) {
        const auto excess_k = [&](unsigned level) {
            return sign *
                   (reading_c - (flag == Flag::otf ? memory_->u1(level) : memory_->i1(level)));
        };
        judge(flag, {excess_k(limit) >= 0, excess_k(limit + 2) <= 0, 1s * memory_->u1(limit + 1)},
              now);
    };
    judge_sensor(Flag::otc, setting::otc, 1, readings.cells.hottest_c);
    judge_sensor(Flag::otd, setting::otd, 1, readings.cells.hottest_c);
    judge_sensor(Flag::otf, setting::otf, 1, readings.fets.hottest_c);
    judge_sensor(Flag::otint, setting::otint, 1, readings.die_c);
    judge_sensor(Flag::utc, setting::utc, -1, readings.cells.coldest_c);
    judge_sensor(Flag::utd, setting::utd, -1, readings.cells.coldest_c);
    judge_sensor(Flag::utint, setting::utint, -1, readings.die_c);
}

void Protections::judge_host_silence(Duration silence) {
    const Duration limit = 1s * memory_->u2(setting::host_watchdog);
    faults_ = (faults_ & ~mask_of(Flag::hwd)) |
              bit_if(enabled(Flag::hwd) && limit != 0s && silence >= limit, mask_of(Flag::hwd));
}

void Protections::pause() {
    alerts_ = timing_ = 0;
}

bool Protections::enabled(Flag flag) const {
    const auto position = static_cast<unsigned>(flag);
    return memory_->bit(setting::protections + position / 8, position % 8);
}

void Protections::judge(Flag flag, Verdict verdict, Instant now) {
    const unsigned mask = mask_of(flag);
    const bool faulted = (faults_ & mask) != 0;
    Instant& due_at = due_at_[static_cast<unsigned>(flag)];
    if (!enabled(flag)) {
        faults_ &= ~mask;
        timing_ &= ~mask;
    } else if (faulted ? verdict.beyond || !verdict.recovered : !verdict.beyond) {
        timing_ &= ~mask;
    } else {
        if ((timing_ & mask) == 0) {
            const unsigned recovery =
                flag == Flag::scd ? setting::scd_recovery_time : setting::recovery_time;
            due_at = now + (faulted ? Duration(1s * memory_->u1(recovery)) : verdict.delay);
            timing_ |= mask;
        }
        if (now >= due_at) {
            faults_ ^= mask;
            timing_ &= ~mask;
        }
    }
    alerts_ = timing_ & ~faults_;
}

/// `counted` holds the faults that count towards the latch.
void Protections::judge_latch(Flag flag, Latch& latch, unsigned counted, double current_ma,
                              Instant now) {
    if (enabled(flag)) {
        latch.judge((faults_ & counted) != 0, current_ma, now);
    } else {
        latch.release();
    }
    faults_ = (faults_ & ~mask_of(flag)) | bit_if(latch.latched(), mask_of(flag));
}

}  // namespace cellkeeper::sim::bq769x2
