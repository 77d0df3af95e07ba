#include "sim/bq76pl455a/uart.hpp"

#include <cmath>
#include <utility>

#include "sim/chain_emulator.hpp"

namespace cellkeeper::sim::bq76pl455a {
namespace {

constexpr double baud_tolerance = 0.03;
constexpr double low_bits_of_zero = 9;
constexpr double shortest_clear_bits = 10;
constexpr double longest_clear_bits = 15;
constexpr Duration shortest_comm_reset = 200us;

bool is_soft_reset(const Command& command) {
    return !command.wants_reply && command.address == reg::dev_ctrl.address &&
           !command.data.empty() && (command.data[0] & dev_ctrl::soft_reset) != 0;
}

}  // namespace

void Uart::hear(std::uint8_t byte, unsigned baud) {
    forget_what_a_reset_took();
    const Device& base = chain_.devices().front();
    if (!base.listens()) {
        excused_ = true;
        return;
    }
    if (std::abs(static_cast<double>(baud) / base.baud() - 1) > baud_tolerance) {
        hear_at_another_rate(byte, baud);
        return;
    }
    if (lost_) {
        return;
    }
    frame_.push_back(byte);
    const auto length = command_length(frame_.front());
    if (!length) {
        object("a frame that is no command");
        lose_step(fault_com::frame);
    } else if (frame_.size() == length) {
        end_frame();
        frame_.clear();
    }
}

std::size_t Uart::speak(std::span<std::uint8_t> room) {
    const std::size_t count = hand_over(replies_, room);
    reply_awaited_ = reply_awaited_ && !replies_.empty();
    return count;
}

void Uart::forget_what_a_reset_took() {
    const unsigned resets = chain_.devices().front().resets();
    if (std::exchange(resets_seen_, resets) != resets) {
        excused_ = !frame_.empty();
        lost_ = reply_awaited_ = false;
        frame_.clear();
    }
}

void Uart::hear_at_another_rate(std::uint8_t byte, unsigned baud) {
    const double low_s = byte == 0 ? low_bits_of_zero / baud : 0;
    const double low_bits = low_s * chain_.devices().front().baud();
    if (low_s >= to_seconds(shortest_comm_reset)) {
        chain_.carry_break(status::comm_reset | status::comm_clear);
    } else if (low_bits >= shortest_clear_bits && low_bits <= longest_clear_bits) {
        chain_.carry_break(status::comm_clear);
    } else {
        // No violation: a reset may have changed the base's rate.
        lose_step(fault_com::stop_bit);
        return;
    }
    // Replies that are out already stay in the host's buffer.
    lost_ = excused_ = reply_awaited_ = false;
    frame_.clear();
}

void Uart::end_frame() {
    const auto command = decode(frame_);
    if (!command) {
        object("bad CRC");
        chain_.carry_bad_crc();
        return;
    }
    last_frame_ = frame_;
    excused_ = false;
    if (reply_awaited_ && !is_soft_reset(*command)) {
        object("sending before the replies have been taken");
    }
    const Octets reply = chain_.carry(*command);
    replies_.insert(replies_.end(), reply.begin(), reply.end());
    reply_awaited_ = !reply.empty();
}

void Uart::lose_step(unsigned com_faults) {
    lost_ = true;
    frame_.clear();
    chain_.devices().front().hear_error(com_faults);
}

void Uart::object(std::string_view rule) {
    if (!excused_) {
        log_.record(rule);
    }
}

}  // namespace cellkeeper::sim::bq76pl455a
