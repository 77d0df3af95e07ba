#include "sim/gauge/chip.hpp"

#include <algorithm>
#include <cmath>

namespace cellkeeper::sim::gauge {
namespace {

constexpr double switch_ohm = 200;
constexpr double switch_duty = 0.75;
constexpr double sleep_current_a = 0.010;
constexpr Duration measuring_interval_asleep = 5s;

}  // namespace

Chip::Chip(const Firmware& firmware, Board& board, Instant now)
    : firmware_(firmware), board_(board), flash_(firmware, board), now_(now), ticked_at_(now) {
    drive_fets();
    take_readings();
    gauging_ = Gauging(readings_, true);
}

void Chip::run_until(Instant end) {
    // The board may have changed since the last call, so it is measured before ticks are skipped.
    const Instant began_at = now_;
    while (end - ticked_at_ >= 1s) {
        const Seconds step = measured_at_ > began_at && is_idle()
                                 ? std::min(std::chrono::floor<Seconds>(end - ticked_at_),
                                            gauging_.until_ocv_attempt())
                                 : 1s;
        now_ = ticked_at_ += step;
        board_.run_until(now_);
        tick(step);
    }
    now_ = std::max(now_, end);
    board_.run_until(now_);
}

void Chip::boot() {
    time_asleep_.reset();
    failed_ = false;
    protections_ = {};
    charge_balancer_.clear();
    voltage_balancer_.clear();
    close_only(0);
    drive_fets();
    ticked_at_ = now_;
    take_readings();
    gauging_ = Gauging(readings_, false);
}

void Chip::fall_asleep() {
    time_asleep_ = time_asleep_.value_or(0s);
}

void Chip::fail_permanently() {
    failed_ = true;
    charge_balancer_.clear();
    close_only(0);
    drive_fets();
}

bool Chip::charge_fet_on() const {
    return !failed_ && (protections_.trips() & (safety::cov | safety::otc)) == 0;
}

bool Chip::discharge_fet_on() const {
    return !failed_ && (protections_.trips() & (safety::cuv | safety::otd)) == 0;
}

bool Chip::balancing_possible() const {
    return !failed_ && (firmware_.impedance_track ? charge_balancer_.possible(gauging_)
                                                  : flash_.is_set(Balancing::cb));
}

CellSet Chip::bleeding() const {
    CellSet cells;
    for (unsigned index = 0; switches_ >> index != 0; ++index) {
        if (const auto cell = board_.cell_on(index + 1); cell && (switches_ >> index & 1U) != 0) {
            cells.insert(*cell);
        }
    }
    return cells;
}

bool Chip::is_idle() const {
    return gauging_.phase() == Phase::rest && protections_.alerts() == 0 && switches_ == 0 &&
           board_.at_rest();
}

void Chip::tick(Seconds elapsed) {
    if (time_asleep_ && std::abs(board_.battery().current_a()) > sleep_current_a) {
        time_asleep_.reset();
    } else if (time_asleep_) {
        *time_asleep_ += elapsed;
    }
    if (!time_asleep_ || now_ - measured_at_ >= measuring_interval_asleep) {
        take_readings();
    }
    gauging_.run(readings_, elapsed);
    protections_.run(readings_, flash_, gauging_.phase(), now_);
    drive_fets();
    close_only(failed_ ? 0 : balance(elapsed));
}

void Chip::take_readings() {
    measured_at_ = now_;
    if (!frozen_) {
        readings_ = measure(board_, flash_.cell_count(), firmware_.thermistors, now_);
    }
}

void Chip::drive_fets() {
    board_.set_gates({.charge = charge_fet_on(), .discharge = discharge_fet_on()});
}

unsigned Chip::balance(Seconds elapsed) {
    return firmware_.impedance_track
               ? charge_balancer_.run(readings_, gauging_, time_asleep_, elapsed)
               : voltage_balancer_.run(readings_, gauging_.phase(), elapsed);
}

void Chip::close_only(unsigned switches) {
    if (switches == switches_) {
        return;
    }
    switches_ = switches;
    for (unsigned index = 0; index < firmware_.cells; ++index) {
        board_.set_switch(index + 1, (switches >> index & 1U) != 0 ? switch_duty : 0, switch_ohm);
    }
}

}  // namespace cellkeeper::sim::gauge
