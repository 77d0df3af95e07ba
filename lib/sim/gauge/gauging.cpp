#include "sim/gauge/gauging.hpp"

#include <algorithm>
#include <cstdlib>

namespace cellkeeper::sim::gauge {
namespace {

constexpr int charge_threshold_ma = 50;
constexpr int discharge_threshold_ma = -100;
constexpr int quit_current_ma = 10;
constexpr Seconds charge_relax_time = 60s;
constexpr Seconds discharge_relax_time = 1s;
constexpr double averaging_time_s = 15;

constexpr Seconds ocv_interval = 300s;
constexpr Seconds ocv_pause = 5s;
constexpr int settled_uv_per_s = 4;
constexpr Seconds longest_wait_for_ocv = 5h;
constexpr int qmax_update_dod = empty_dod * 37 / 100;
constexpr int full_clears_at_rsoc = 95;

}  // namespace

Gauging::Gauging(const Readings& readings, bool rested)
    : attempt_mv_(readings.cells_mv),
      ocv_taken_(rested),
      ever_took_ocv_(rested),
      average_ma_(readings.current_ma),
      last_ocv_{.dods = readings.dods},
      last_qmax_update_{.dods = readings.dods} {}

void Gauging::run(const Readings& readings, Seconds elapsed) {
    count(readings, elapsed);
    const Phase next = next_phase(readings.current_ma, elapsed);
    left_rest_with_ocv_ = ocv_taken_ && next != Phase::rest;
    if (next != phase_) {
        phase_ = next;
        time_in_phase_ = since_ocv_attempt_ = 0s;
        attempt_mv_ = readings.cells_mv;
        ocv_taken_ = false;
        return;
    }
    time_in_phase_ += elapsed;
    if (phase_ == Phase::rest) {
        since_ocv_attempt_ += elapsed;
        if (since_ocv_attempt_ >= ocv_interval) {
            attempt_ocv(readings);
        }
    }
}

Seconds Gauging::until_ocv_attempt() const {
    return ocv_interval - since_ocv_attempt_;
}

bool Gauging::pauses_balancing() const {
    return until_ocv_attempt() <= ocv_pause;
}

void Gauging::count(const Readings& readings, Seconds elapsed) {
    const double discharged_mah = -readings.current_ma * to_hours(elapsed);
    for (Anchor* anchor : {&last_ocv_, &last_qmax_update_}) {
        anchor->discharged_mah += discharged_mah;
        anchor->discharged_cwh += discharged_mah * readings.sum_mv / 10'000;
        anchor->age += elapsed;
    }
    average_ma_ +=
        (readings.current_ma - average_ma_) * std::min(1.0, to_seconds(elapsed) / averaging_time_s);
    if (readings.rsoc == 100 && phase_ == Phase::charge) {
        end_of_charge_dods_ = readings.dods;
    }
    full_ = readings.rsoc == 100 || (full_ && readings.rsoc > full_clears_at_rsoc);
}

Phase Gauging::next_phase(int current_ma, Seconds elapsed) {
    const bool charging = phase_ == Phase::charge;
    const bool has_quit = (charging ? current_ma : -current_ma) < quit_current_ma;
    time_without_current_ =
        has_quit && phase_ != Phase::rest ? time_without_current_ + elapsed : 0s;
    if (current_ma > charge_threshold_ma) {
        return Phase::charge;
    }
    if (current_ma < discharge_threshold_ma) {
        return Phase::discharge;
    }
    const Seconds relax_time = charging ? charge_relax_time : discharge_relax_time;
    return time_without_current_ >= relax_time ? Phase::rest : phase_;
}

void Gauging::attempt_ocv(const Readings& readings) {
    const bool settled = std::ranges::equal(readings.cells_mv, attempt_mv_, [](int now, int then) {
        return 1000L * std::abs(now - then) < settled_uv_per_s * ocv_interval.count();
    });
    attempt_mv_ = readings.cells_mv;
    since_ocv_attempt_ = 0s;
    if (!settled && time_in_phase_ < longest_wait_for_ocv) {
        return;
    }
    ocv_taken_ = ever_took_ocv_ = true;
    last_ocv_ = {.dods = readings.dods};
    if (std::abs(readings.dods[0] - last_qmax_update_.dods[0]) >= qmax_update_dod) {
        last_qmax_update_ = last_ocv_;
        qmax_toggle_ = !qmax_toggle_;
    }
}

}  // namespace cellkeeper::sim::gauge
