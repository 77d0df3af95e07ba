#include "sim/bq76pl455a/balancer.hpp"

#include <array>

#include "sim/bq76pl455a/faults.hpp"

namespace cellkeeper::sim::bq76pl455a {
namespace {

constexpr unsigned bal_continue = 0x08;
constexpr double least_gate_supply_v = 1.8;
/// By BAL_TIME; zero is no limit, as are the reserved codes.
constexpr std::array<Duration, 16> balancing_times{0s,    1s,    1min,  2min,  5min,
                                                   10min, 15min, 20min, 30min, 60min};

bool has_place(unsigned mask, unsigned place) {
    return ((mask >> place) & 1) != 0;
}

}  // namespace

void Balancer::add_mask_to(CellSet& cells) const {
    const unsigned mask = registers_[reg::cbenbl];
    for (unsigned place = 0; mask >> place != 0; ++place) {
        if (const auto cell = pins_.cell_on(device_, place); cell && has_place(mask, place)) {
            cells.insert(*cell);
        }
    }
}

void Balancer::enable(unsigned mask) {
    // A host cannot know that a device has just lost its settings, and SYS_RESET covers for it.
    if (!is_blocked() || !registers_.has(reg::fault_sys, fault_sys::reset)) {
        check(mask);
    }
    if (mask == 0 || is_blocked()) {
        stop();
        return;
    }
    registers_.put(reg::cbenbl, mask);
    const Duration limit = balancing_times[registers_[reg::cbconfig] >> 4];
    ends_at_ = limit == 0s ? Instant::max() : pins_.now() + limit;
}

void Balancer::check(unsigned mask) {
    if (mask == 0) {
        return;
    }
    if (registers_[reg::cbconfig] >> 4 == 0) {
        log_.record("balancing with BAL_TIME 0");
    }
    if (registers_.has(reg::cbconfig, bal_continue)) {
        log_.record("balancing with BAL_CONTINUE set");
    }
    if (registers_.has(reg::tstconfig, tstconfig::squeeze)) {
        log_.record("balancing with the squeeze resistors on");
    }
    if ((mask & ~registers_.cells_in_use()) != 0) {
        log_.record("balancing above NCHAN", mask);
    }
}

void Balancer::update() {
    const unsigned mask = registers_[reg::cbenbl];
    if (mask == 0) {
        return;
    }
    if (pins_.timer_is_stuck()) {
        ends_at_ = Instant::max();
    }
    if (pins_.now() >= ends_at_ || is_blocked()) {
        stop();
        return;
    }
    const bool can_drive = !registers_.has(reg::tstconfig, tstconfig::squeeze) &&
                           pins_.cell_v(device_, 0) >= least_gate_supply_v;
    drive_gates(can_drive ? mask : 0);
}

void Balancer::stop() {
    registers_.put(reg::cbenbl, 0);
    ends_at_ = Instant::max();
    drive_gates(0);
    compare_checksum(registers_);
}

bool Balancer::is_blocked() const {
    return !registers_.has(reg::cbconfig, bal_continue) && has_serious_fault(registers_);
}

void Balancer::drive_gates(unsigned mask) {
    for (unsigned place = 0; place < cell_inputs; ++place) {
        pins_.set_switch(
            device_, place,
            has_place(mask, place) && pins_.cell_v(device_, place) >= least_gate_supply_v);
    }
}

}  // namespace cellkeeper::sim::bq76pl455a
