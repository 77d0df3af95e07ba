#include "sim/gauge/charge_balancer.hpp"

#include <algorithm>

#include "sim/bytes.hpp"

namespace cellkeeper::sim::gauge {

unsigned ChargeBalancer::run(const Readings& readings, const Gauging& gauging,
                             std::optional<Seconds> time_asleep, Seconds elapsed) {
    if (!possible(gauging)) {
        clear();
        return 0;
    }
    count_down(elapsed);
    follow_sleep(readings.rsoc, time_asleep);
    const bool allowed_awake =
        flash_.is_set(Balancing::cbr) && readings.rsoc > flash_.balancing(by_charge::min_rsoc);
    const bool allowed_at_rest =
        gauging.phase() == Phase::rest && (time_asleep ? allowed_in_sleep_ : allowed_awake);
    if (is_plan_due(readings, gauging, allowed_at_rest)) {
        make_plan(readings);
    }
    const bool allowed =
        gauging.phase() == Phase::charge || (allowed_at_rest && !gauging.pauses_balancing());
    switches_ = allowed ? choose() : 0;
    return switches_;
}

void ChargeBalancer::clear() {
    plan_.reset();
    times_left_s_ = {};
    switches_ = 0;
    allowed_in_sleep_ = false;
}

bool ChargeBalancer::possible(const Gauging& gauging) const {
    const unsigned status = flash_.update_status();
    return flash_.is_set(Balancing::cb) && (status == 0x0E || (status == 0x06 && gauging.full()));
}

void ChargeBalancer::count_down(Seconds elapsed) {
    plan_age_ += elapsed;
    for (unsigned cell = 0; cell < max_cells; ++cell) {
        if ((switches_ >> cell & 1U) != 0) {
            times_left_s_[cell] =
                std::max(0, times_left_s_[cell] - static_cast<int>(elapsed.count()));
        }
    }
}

void ChargeBalancer::follow_sleep(int rsoc, std::optional<Seconds> time_asleep) {
    if (!time_asleep || !firmware_.balances_in_sleep || !flash_.is_set(Balancing::cbs) ||
        rsoc < flash_.balancing(by_charge::sleep_end_rsoc)) {
        allowed_in_sleep_ = false;
    } else if (*time_asleep >= std::chrono::hours(flash_.balancing(by_charge::sleep_start_h)) &&
               rsoc > flash_.balancing(by_charge::sleep_start_rsoc)) {
        allowed_in_sleep_ = true;
    }
}

bool ChargeBalancer::is_plan_due(const Readings& readings, const Gauging& gauging,
                                 bool allowed_at_rest) const {
    if (gauging.left_rest_with_ocv()) {
        return true;
    }
    if (readings.spread_mv() <= flash_.balancing(by_charge::min_delta_mv)) {
        return false;
    }
    if (!plan_) {
        return gauging.ever_took_ocv();
    }
    return allowed_at_rest && gauging.ocv_taken() &&
           plan_age_ >= Seconds(flash_.balancing(by_charge::relax_interval_s));
}

void ChargeBalancer::make_plan(const Readings& readings) {
    const int deepest = std::ranges::max(readings.dods);
    BalancingPlan plan{.dods = readings.dods};
    for (unsigned cell = 0; cell < readings.cells; ++cell) {
        const double excess_mah =
            static_cast<double>(deepest - readings.dods[cell]) / empty_dod * flash_.qmax_mah(cell);
        plan.times_s[cell] = unsigned_word(excess_mah * seconds_per_mah(cell));
        plan.total_mah = signed_word(plan.total_mah + excess_mah);
    }
    plan_ = plan;
    plan_age_ = 0s;
    times_left_s_ = plan.times_s;
}

unsigned ChargeBalancer::choose() const {
    unsigned all = 0;
    unsigned fullest = 0;
    double most_mah = 0;
    for (unsigned cell = 0; cell < max_cells; ++cell) {
        if (times_left_s_[cell] == 0) {
            continue;
        }
        all |= 1U << cell;
        const double excess_mah = times_left_s_[cell] / std::max(1.0, seconds_per_mah(cell));
        if (excess_mah > most_mah) {
            most_mah = excess_mah;
            fullest = 1U << cell;
        }
    }
    return firmware_.needs_cbm || flash_.is_set(Balancing::cbm) ? fullest : all;
}

double ChargeBalancer::seconds_per_mah(unsigned cell) const {
    return static_cast<double>(flash_.balancing(cell == 0 ? by_charge::first_cell_s_per_mah
                                                          : by_charge::other_cells_s_per_mah));
}

}  // namespace cellkeeper::sim::gauge
