// What time and the outside do to a device. Its commands are in commands.cpp.

#include "sim/bq76pl455a/device.hpp"

#include <algorithm>
#include <array>

#include "sim/bq76pl455a/faults.hpp"
#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq76pl455a {
namespace {

constexpr Duration initialisation_time = 1100us;
/// By a half of CTO; zero is off, as are the reserved codes.
constexpr std::array<Duration, 16> time_outs{0s,  100ms, 500ms, 1s,   2s,    5s,    10s,
                                             30s, 1min,  2min,  5min, 10min, 30min, 60min};

double comparator_threshold_v(double lowest_v, unsigned setting) {
    return lowest_v + 0.025 * (setting >> 1);
}

}  // namespace

Device::Device(std::size_t index, Pins& pins, ViolationLog& log)
    : index_(index),
      pins_(pins),
      log_(log),
      adc_(index, pins, registers_),
      balancer_(index, pins, registers_, log),
      awake_at_(pins.now()),
      heard_at_(pins.now()) {}

unsigned Device::baud() const {
    return 125'000U << (registers_[reg::comconfig] >> 12);
}

bool Device::sends_heartbeat() const {
    return registers_.has(reg::comconfig, comconfig::heartbeat_out) && listens() &&
           !registers_.has(reg::status, status::stack_fault) &&
           !registers_.has(reg::fo_ctrl, fault_summary(registers_));
}

Instant Device::next_event() const {
    if (shut_down_) {
        return Instant::max();
    }
    return std::min({adc_.done_at(), balancer_.ends_at(), silence_fault_at(), shutdown_at()});
}

void Device::reset(ResetCause cause, Instant awake_at) {
    shut_down();
    shut_down_ = false;
    broken_ = broken_ && cause != ResetCause::power;
    reset_cause_ = cause;
    ++resets_;
    awake_at_ = cause == ResetCause::power ? awake_at : std::max(awake_at_, awake_at);
    heard_at_ = awake_at_;
    registers_.set(reg::fault_sys, bit_if(cause == ResetCause::command, fault_sys::vdig_wake));
    review();
}

void Device::shut_down() {
    registers_ = {};
    balancer_.stop();
    adc_.reset();
    learning_ = silence_noticed_ = false;
    shut_down_ = true;
}

void Device::break_down() {
    broken_ = true;
    review();
}

void Device::run_events() {
    const Instant now = pins_.now();
    if (now >= shutdown_at()) {
        shut_down();
        return;
    }
    if (now >= silence_fault_at()) {
        silence_noticed_ = true;
        raise_fault(registers_, reg::fault_sys, fault_sys::comm_timeout);
    }
    if (now >= adc_.done_at()) {
        adc_.finish();
    }
    balancer_.update();
}

void Device::scan() {
    if (!shut_down_) {
        run_comparators();
        balancer_.update();
    }
}

void Device::hear_heartbeat(bool present) {
    if (!present && registers_.has(reg::comconfig, comconfig::heartbeat_in)) {
        registers_.set(reg::status, status::stack_fault | status::stack_fault_seen);
    } else {
        registers_.clear(reg::status, status::stack_fault);
    }
}

void Device::hear_bad_crc() {
    learning_ = false;
    hear_error(fault_com::crc_low);
}

void Device::hear_error(unsigned com_faults) {
    raise_fault(registers_, reg::fault_com, com_faults);
    balancer_.update();
}

void Device::hear_break(unsigned status_bits) {
    registers_.set(reg::status, status_bits);
    if ((status_bits & status::comm_reset) != 0) {
        registers_.clear(reg::comconfig, comconfig::baud);
        registers_.set(reg::comconfig, reg::comconfig.reset & comconfig::baud);
        compare_checksum(registers_);
    }
    hear_error(fault_com::stop_bit);
}

bool Device::is_initialising() const {
    return pins_.now() < awake_at_ + initialisation_time;
}

Instant Device::time_out_at(unsigned code) const {
    return time_outs[code] == 0s ? Instant::max() : heard_at_ + time_outs[code];
}

Instant Device::silence_fault_at() const {
    return silence_noticed_ ? Instant::max() : time_out_at(registers_[reg::cto] & 0xF);
}

Instant Device::shutdown_at() const {
    return time_out_at(registers_[reg::cto] >> 4);
}

void Device::run_comparators() {
    unsigned under = 0;
    unsigned over = 0;
    if (!registers_.has(reg::devconfig, devconfig::comparators_off)) {
        const double lowest_v = comparator_threshold_v(0.7, registers_[reg::comp_uv]);
        const double highest_v = comparator_threshold_v(2.0, registers_[reg::comp_ov]);
        for (unsigned place = 0; place < cell_inputs; ++place) {
            const double cell_v = pins_.cell_v(index_, place);
            under |= bit_if(cell_v < lowest_v, 1U << place);
            over |= bit_if(cell_v > highest_v, 1U << place);
        }
    }
    const bool ov_only = registers_.has(reg::devconfig, devconfig::uv_comparators_off);
    follow_causes(registers_, reg::fault_comp_uv, ov_only ? 0 : under);
    follow_causes(registers_, reg::fault_comp_ov, over);
}

void Device::review() {
    raise_fault(registers_, reg::fault_dev, bit_if(broken_, fault_dev::analog));
    adc_.judge();
    compare_checksum(registers_);
    scan();
}

}  // namespace cellkeeper::sim::bq76pl455a
