#include "sim/bq76pl455a/chain.hpp"

#include <algorithm>

namespace cellkeeper::sim::bq76pl455a {
namespace {

constexpr Duration shortest_wake_pulse = 100us;
/// For each device, on a board whose supplies take no time to rise.
constexpr Duration wake_time = 1200us;
/// The lowest that TI allows.
constexpr double shutdown_temperature_c = 115;
// A scan looks at every cell, so the frames of one poll share it.
constexpr Duration shortest_scan_interval = 10ms;
constexpr Duration longest_scan_interval_under_load = 1s;

}  // namespace

Chain::Chain(Board& board, Instant now, ViolationLog& log)
    : log_(log), pins_(board, now), scan_due_at_(now) {
    for (std::size_t index = 0; index < board.chip_count(); ++index) {
        devices_.emplace_back(index, pins_, log).scan();
    }
}

void Chain::run_until(Instant end) {
    while (pins_.now() < end || wake_at() <= end) {
        const Instant now = std::max(pins_.now(), next_stop(end));
        pins_.run_until(now);
        for (Device& device : devices_) {
            if (device.next_event() <= now) {
                device.run_events();
            }
        }
        if (now >= scan_due_at_) {
            scan();
        }
        if (now >= wake_at()) {
            send_wake_tone(0, ResetCause::wake);
        }
        pass_heartbeat();
    }
}

void Chain::set_wake_pin(bool high) {
    if (high) {
        wake_high_since_ = wake_high_since_.value_or(pins_.now());
        return;
    }
    if (wake_high_since_ && pins_.now() - *wake_high_since_ < shortest_wake_pulse) {
        log_.record("wake pulse shorter than 100 us");
    }
    wake_high_since_.reset();
}

Octets Chain::carry(const Command& command) {
    const auto request = command.wants_reply ? request_of(command) : std::nullopt;
    if (command.wants_reply && !request) {
        log_.record("malformed read of register", command.address);
    }
    const std::size_t count = reached();
    std::optional<std::size_t> lowest_waker;
    for (std::size_t index = count; index-- > 0;) {
        devices_[index].hear(command);
        if (devices_[index].take_wake_tone()) {
            lowest_waker = index;
        }
    }
    if (lowest_waker) {
        send_wake_tone(*lowest_waker + 1, ResetCause::command);
    }
    pass_heartbeat();
    return request ? gather_replies(command, *request, count) : Octets{};
}

void Chain::carry_bad_crc() {
    for (std::size_t index = reached(); index-- > 0;) {
        devices_[index].hear_bad_crc();
    }
}

void Chain::carry_break(unsigned status_bits) {
    devices_.front().hear_break(status_bits);
    for (std::size_t index = listening(); index-- > 1;) {
        devices_[index].hear_error(fault_com::abort_low);
    }
}

std::size_t Chain::connected() const {
    return std::min(cut_.value_or(devices_.size()), devices_.size());
}

std::size_t Chain::listening() const {
    std::size_t count = 0;
    while (count < connected() && devices_[count].listens()) {
        ++count;
    }
    return count;
}

std::size_t Chain::reached() const {
    const std::size_t count = listening();
    for (std::size_t index = 0; index < count; ++index) {
        if (devices_[index].keeps_next_frame()) {
            return index + 1;
        }
    }
    return count;
}

Instant Chain::wake_at() const {
    return wake_high_since_ && devices_.front().is_shut_down()
               ? *wake_high_since_ + shortest_wake_pulse
               : Instant::max();
}

Instant Chain::next_stop(Instant end) const {
    Instant stop = std::min(end, wake_at());
    for (const Device& device : devices_) {
        stop = std::min(stop, device.next_event());
    }
    const Instant latest = pins_.now() + longest_scan_interval_under_load;
    return stop > latest && !pins_.board().at_rest() ? latest : stop;
}

Octets Chain::gather_replies(const Command& command, const Request& request, std::size_t count) {
    // The top address begins, and each other waits for the one before it. Of two devices with one
    // address, the lower drowns out the upper.
    Octets wire;
    unsigned last_address = 0;
    for (std::size_t index = count; index-- > 0;) {
        Device& device = devices_[index];
        const unsigned address = device.registers()[reg::addr];
        const bool begins = address == request.top;
        if (begins || !device.registers().has(reg::comconfig, comconfig::rx_from_above)) {
            wire.clear();
        }
        const bool follows = !wire.empty() && address + 1 == last_address;
        if ((begins || follows) && device.is_meant_by(command)) {
            if (const Octets data = device.answer(command, request); !data.empty()) {
                append_reply(wire, data);
                last_address = address;
            }
        }
        const unsigned transmitter = index == 0 ? comconfig::uart_tx : comconfig::tx_downward;
        if (!device.registers().has(reg::comconfig, transmitter) ||
            device.baud() != devices_.front().baud()) {
            wire.clear();
        }
    }
    return wire;
}

void Chain::send_wake_tone(std::size_t first, ResetCause cause) {
    const std::size_t end = connected();
    Instant awake_at = pins_.now();
    for (std::size_t index = first; index < end; ++index) {
        if (cause == ResetCause::wake || devices_[index].is_shut_down()) {
            awake_at += wake_time;
        }
        devices_[index].reset(cause, awake_at);
    }
}

void Chain::scan() {
    scan_due_at_ = pins_.now() + shortest_scan_interval;
    // The FETs are outside, so every die is as warm as the others.
    const bool too_hot = pins_.board().die_temperature_c(0) >= shutdown_temperature_c;
    for (Device& device : devices_) {
        if (too_hot && !device.is_shut_down()) {
            device.shut_down();
        }
        device.scan();
    }
}

void Chain::pass_heartbeat() {
    bool beating = false;
    for (std::size_t index = devices_.size(); index-- > 0;) {
        devices_[index].hear_heartbeat(beating);
        beating = index != cut_ && devices_[index].sends_heartbeat();
    }
}

}  // namespace cellkeeper::sim::bq76pl455a
