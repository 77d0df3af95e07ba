#include "sim/bq7690x/protections.hpp"

#include <algorithm>
#include <bit>
#include <span>

#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq7690x {
namespace {

constexpr unsigned cov = 0x8000;
constexpr unsigned cuv = 0x4000;
constexpr unsigned scd = 0x2000;
constexpr unsigned ocd1 = 0x1000;
constexpr unsigned ocd2 = 0x0800;
constexpr unsigned occ = 0x0400;
constexpr unsigned otd = 0x0080;
constexpr unsigned otc = 0x0040;
constexpr unsigned utd = 0x0020;
constexpr unsigned utc = 0x0010;
constexpr unsigned otint = 0x0008;
constexpr unsigned hwd = 0x0004;

/// The faults that each bit of a byte stands for, from bit 7 down.
using Selector = std::array<unsigned, 8>;
constexpr Selector discharge_selector{cuv, scd, ocd1, ocd2, hwd, otd, utd, otint};
constexpr Selector charge_selector{cov, scd, occ, 0, hwd, otc, utc, otint};
constexpr unsigned temperatures = otd | otc | utd | utc | otint;
constexpr Selector recovery_selector{cov | cuv, 0, scd, ocd1, ocd2, occ, temperatures, 0};

constexpr std::array short_circuit_mv{10,  20,  40,  60,  80,  100, 125, 150,
                                      175, 200, 250, 300, 350, 400, 450, 500};
constexpr int hot_codes_per_step = 54;
constexpr int cold_codes_per_step = 77;

unsigned selected(const Selector& selector, unsigned byte) {
    unsigned flags = 0;
    for (unsigned index = 0; index < selector.size(); ++index) {
        flags |= bit_if((byte & (0x80U >> index)) != 0, selector[index]);
    }
    return flags;
}

std::size_t position_of(unsigned flag) {
    return static_cast<std::size_t>(std::countr_zero(flag));
}

Duration overcurrent_delay(int code) {
    if (code == 0) {
        return 460us;
    }
    if (code <= 64) {
        return 1220us + 305us * (code - 1);
    }
    if (code <= 128) {
        return 22'875us + 2440us * (code - 65);
    }
    return code <= 192 ? 181'475us + 4880us * (code - 129) : 498'675us + 9770us * (code - 193);
}

}  // namespace

bool Protections::cell_voltage_out_of_range() const {
    return ((alerts_ | faults_) & (cov | cuv)) != 0;
}

bool Protections::opens_charge_fet() const {
    return faults_ != 0 &&
           (faults_ & selected(charge_selector, memory_->u1(setting::chg_protections))) != 0;
}

bool Protections::opens_discharge_fet() const {
    return faults_ != 0 &&
           (faults_ & selected(discharge_selector, memory_->u1(setting::dsg_protections))) != 0;
}

void Protections::judge_scan(const Readings& readings, Renewed renewed) {
    const auto [lowest_mv, highest_mv] =
        std::ranges::minmax(std::span(readings.cells_mv).first(readings.cell_count));
    judge_cells(cov, setting::cov, 1, highest_mv);
    judge_cells(cuv, setting::cuv, -1, lowest_mv);
    if (renewed.ts) {
        judge_temperature(otc, setting::otc, -hot_codes_per_step, -readings.ts_code);
        judge_temperature(otd, setting::otd, -hot_codes_per_step, -readings.ts_code);
        judge_temperature(utc, setting::utc, cold_codes_per_step, readings.ts_code);
        judge_temperature(utd, setting::utd, cold_codes_per_step, readings.ts_code);
    }
    if (renewed.die) {
        judge_temperature(otint, setting::otint, 1, readings.die_c);
    }
}

bool Protections::settled(const Readings& readings) const {
    Protections trial = *this;
    trial.judge_scan(readings, {});
    return ((alerts_ | trial.alerts_) & ~hwd) == 0 && trial.faults_ == faults_;
}

void Protections::judge_current(const Board& board, Instant now) {
    const auto judge = [&](unsigned flag, int level_mv, Duration delay) {
        time(flag, enabled(flag) && board.shunt_passes(level_mv / 1000.0, delay), delay, now);
    };
    const auto delay_of = [&](unsigned limit) { return overcurrent_delay(memory_->u1(limit + 1)); };
    judge(occ, 2 * memory_->u1(setting::occ) - 1, delay_of(setting::occ));
    judge(ocd1, -2 * memory_->u1(setting::ocd1), delay_of(setting::ocd1));
    judge(ocd2, -2 * memory_->u1(setting::ocd2), delay_of(setting::ocd2));
    judge(scd, -short_circuit_mv[memory_->field(setting::scd, 3, 0)],
          15'300ns * ((1 << memory_->field(setting::scd + 1, 3, 0)) / 2));
}

Instant Protections::deadline() const {
    Instant first = Instant::max();
    for (const unsigned flag : {occ, ocd1, ocd2, scd}) {
        if (((alerts_ | faults_) & flag) != 0) {
            first = std::min(first, due_at_[position_of(flag)]);
        }
    }
    return first;
}

void Protections::judge_host_silence(Duration silence) {
    if (!enabled(hwd)) {
        return;
    }
    const int code = memory_->u1(setting::host_watchdog);
    const Duration timeout = 1s * (code < 16 ? code + 1 : 20 + 4 * (code - 16));
    alerts_ = (alerts_ & ~hwd) | bit_if(silence >= timeout / 2 && silence < timeout, hwd);
    faults_ = (faults_ & ~hwd) | bit_if(silence >= timeout, hwd);
}

void Protections::recover(unsigned request) {
    faults_ &= ~selected(recovery_selector, request);
}

/// Enabled Protections B lies two bits lower than Safety B.
bool Protections::enabled(unsigned flag) const {
    return ((memory_->u1(setting::protections_a) * 256U |
             memory_->field(setting::protections_b, 5, 0) * 4) &
            flag) != 0;
}

void Protections::judge_cells(unsigned flag, unsigned limit, int sign, int extreme_mv) {
    const int excess_mv = sign * (extreme_mv - memory_->i2(limit));
    const unsigned hysteresis = memory_->field(limit + 3, 1, 0);
    count(flag, excess_mv >= 0, hysteresis != 0 && excess_mv < -(25 << hysteresis),
          memory_->u1(limit + 2));
}

/// Trips above the limit; negating both the scale and the reading turns it round.
void Protections::judge_temperature(unsigned flag, unsigned limit, int scale, int reading) {
    const int recovery = memory_->u1(limit + 2);
    count(flag, reading > scale * memory_->u1(limit), recovery != 0 && reading < scale * recovery,
          memory_->u1(limit + 1));
}

void Protections::count(unsigned flag, bool beyond, bool recovered, unsigned delay) {
    unsigned& measurements = measurements_in_alert_[position_of(flag)];
    if ((faults_ & flag) != 0) {
        faults_ &= ~bit_if(recovered && !beyond, flag);
    } else if (!beyond || !enabled(flag)) {
        alerts_ &= ~flag;
        measurements = 0;
    } else if (measurements++ < delay) {
        alerts_ |= flag;
    } else {
        measurements = 0;
        trip(flag);
    }
}

void Protections::time(unsigned flag, bool beyond, Duration delay, Instant now) {
    Instant& due_at = due_at_[position_of(flag)];
    if ((faults_ & flag) != 0) {
        if (now < due_at) {
            return;
        }
        faults_ &= ~flag;
    }
    if (!beyond) {
        alerts_ &= ~flag;
        return;
    }
    if ((alerts_ & flag) == 0) {
        alerts_ |= flag;
        due_at = now + delay;
    }
    if (now >= due_at) {
        const Duration recovery = 1s * memory_->u1(setting::current_recovery);
        due_at = recovery > 0s ? now + recovery : Instant::max();
        trip(flag);
    }
}

void Protections::trip(unsigned flag) {
    alerts_ &= ~flag;
    faults_ |= flag;
}

}  // namespace cellkeeper::sim::bq7690x
