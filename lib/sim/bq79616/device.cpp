#include "sim/bq79616/device.hpp"

#include <algorithm>
#include <array>

namespace cellkeeper::sim::bq79616 {
namespace {

constexpr Duration wake_time = 11'600us;
constexpr Duration sleep_to_active_time = 230us;
constexpr Duration hardware_reset_time = 75ms;

using TimeOuts = std::array<Duration, 8>;
constexpr TimeOuts comm_time_outs{0s, 100ms, 2s, 10s, 1min, 10min, 30min, 1h};
constexpr TimeOuts sleep_time_outs{0s, 5s, 10s, 1min, 10min, 30min, 1h, 2h};

Instant time_out(Instant since, const TimeOuts& time_outs, unsigned code) {
    return code % 8 == 0 ? never : since + time_outs[code % 8];
}

}  // namespace

Device::Device(FilteredBoard& board, std::size_t chip, ViolationLog& log)
    : log_(log), pins_(board, chip) {}

Instant Device::next_event() const {
    return std::min({balancer_.next_event(), main_adc_.next_event(), aux_adc_.next_event(),
                     short_time_out(), long_time_out(), sleep_time_out()});
}

void Device::advance() {
    main_adc_.advance();
    aux_adc_.advance();
    if (pins_.now() >= short_time_out()) {
        faults_.system |= fault::cts;
    }
    if (pins_.now() >= sleep_time_out()) {
        shut_down();
    } else if (pins_.now() >= long_time_out()) {
        faults_.system |= fault::ctl;
        registers_.is_set(reg::comm_timeout_conf, bit::ctl_act) ? shut_down() : sleep();
    }
    update_balancer();
}

void Device::supervise() {
    if (!is_shut_down()) {
        comparators_.compare(pins_, registers_, faults_);
        update_balancer();
    }
}

bool Device::receive(Ping ping, unsigned hops) {
    if (is_shut_down() && (ping != Ping::wake || pins_.now() < ready_at_)) {
        return false;
    }
    switch (ping) {
    case Ping::wake:
        restart((hops + 1) * wake_time);
        return true;
    case Ping::sleep_to_active:
        if (power_ == Power::sleep) {
            activate((hops + 1) * sleep_to_active_time);
        }
        return true;
    case Ping::hardware_reset:
        shut_down();
        ready_at_ = pins_.now() + hardware_reset_time;
        return false;
    case Ping::shutdown:
        shut_down();
        return false;
    case Ping::comm_clear:
        return false;
    }
    return false;
}

void Device::sleep() {
    if (power_ == Power::active) {
        enter(Power::sleep);
    }
}

void Device::shut_down() {
    forget_everything();
    enter(Power::shutdown);
    ready_at_ = pins_.now();
}

void Device::freeze(bool frozen) {
    frozen_ = frozen;
    main_adc_.halt(frozen_ || power_ != Power::active);
}

void Device::latch(unsigned Faults::* group, unsigned bits) {
    if (!is_shut_down()) {
        faults_.*group |= bits;
        update_balancer();
    }
}

bool Device::is_listening() const {
    return power_ == Power::active && pins_.now() >= ready_at_;
}

void Device::forget_everything() {
    registers_ = {};
    main_adc_.reset();
    aux_adc_.reset();
    comparators_ = {};
    balancer_ = {};
    faults_ = {};
    pins_.enable_tsref(false);
    pins_.set_switches(0);
    awaits_address_ = has_address_ = false;
    bal_time_ = 0;
}

void Device::restart(Duration start_up_time) {
    forget_everything();
    faults_.system = fault::drst;
    activate(start_up_time);
}

void Device::activate(Duration start_up_time) {
    enter(Power::active);
    ready_at_ = pins_.now() + start_up_time;
    main_adc_.unsettle(ready_at_);
}

void Device::enter(Power power) {
    power_ = power;
    quiet_since_ = pins_.now();
    main_adc_.halt(frozen_ || power != Power::active);
    aux_adc_.halt(power != Power::active);
}

Instant Device::short_time_out() const {
    if (power_ != Power::active || (faults_.system & fault::cts) != 0) {
        return never;
    }
    return time_out(quiet_since_, comm_time_outs, registers_[reg::comm_timeout_conf] >> 4U);
}

Instant Device::long_time_out() const {
    return power_ == Power::active
               ? time_out(quiet_since_, comm_time_outs, registers_[reg::comm_timeout_conf])
               : never;
}

Instant Device::sleep_time_out() const {
    return power_ == Power::sleep
               ? time_out(quiet_since_, sleep_time_outs, registers_[reg::pwr_transit_conf])
               : never;
}

void Device::update_balancer() {
    balancer_.stick(pins_.timer_is_stuck());
    const Balancer::Sequel sequel =
        balancer_.update(pins_.now(), registers_.is_set(reg::bal_ctrl2, bit::cb_pause),
                         faults_.summary(registers_) != 0, comparators_);
    pins_.set_switches(balancer_.closed());
    if (sequel == Balancer::Sequel::sleep) {
        sleep();
    } else if (sequel == Balancer::Sequel::shutdown) {
        shut_down();
    }
}

}  // namespace cellkeeper::sim::bq79616
