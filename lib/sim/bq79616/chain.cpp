#include "sim/bq79616/chain.hpp"

#include <algorithm>
#include <utility>

#include "sim/chain_emulator.hpp"

namespace cellkeeper::sim::bq79616 {
namespace {

// The comparators look at the board no more often than they cycle, and no less often than it moves.
constexpr Duration comparator_cycle = 8ms;
constexpr Duration board_step = 1s;
/// From one device's reply to the next one's.
constexpr Duration reply_interval = 860us;

}  // namespace

Chain::Chain(Board& board, Instant now, ViolationLog& log)
    : log_(log),
      board_(board, now),
      connected_(board.chip_count()),
      supervised_at_(now),
      rules_(board.chip_count() > 1, log) {
    for (std::size_t chip = 0; chip < board.chip_count(); ++chip) {
        devices_.emplace_back(board_, chip, log);
    }
}

void Chain::run_until(Instant now) {
    while (board_.now() < now) {
        Instant event = never;
        for (const Device& device : devices_) {
            event = std::min(event, device.next_event());
        }
        const bool steps = now - board_.now() > board_step && needs_watching();
        board_.run_until(std::min(event, steps ? board_.now() + board_step : now));
        if (board_.now() >= event) {
            std::ranges::for_each(devices_, &Device::advance);
        }
        if (board_.now() >= supervised_at_ + comparator_cycle) {
            supervise();
        }
    }
}

bool Chain::needs_watching() const {
    return !board_.board().at_rest() || std::ranges::any_of(devices_, [](const Device& device) {
        return device.balancer().unfinished() != 0;
    });
}

void Chain::supervise() {
    supervised_at_ = board_.now();
    std::ranges::for_each(devices_, &Device::supervise);
}

void Chain::hear(std::span<const std::uint8_t> bytes, unsigned baud) {
    if (is_data_rate(baud)) {
        for (const std::uint8_t byte : bytes) {
            hear_byte(byte);
        }
    } else if (std::ranges::count(bytes, 0) == std::ssize(bytes)) {
        for (std::size_t count = 0; count < bytes.size(); ++count) {
            hear_low_time(baud);
        }
    } else {
        log_.record("frame at a wrong rate");
        devices_.front().latch(&Faults::uart, fault::stop_det);
    }
}

std::size_t Chain::speak(std::span<std::uint8_t> room) {
    return hand_over(replies_, room);
}

void Chain::cut_below(std::optional<std::size_t> chip) {
    connected_ = std::clamp<std::size_t>(chip.value_or(devices_.size()), 1, devices_.size());
}

void Chain::hear_low_time(unsigned baud) {
    const std::optional<Ping> ping = ping_at(baud);
    if (!ping) {
        log_.record("low time that is no ping");
        return;
    }
    Device& base = devices_.front();
    const bool breaks_a_byte = base.is_listening() && ping != Ping::wake;
    receiver_.clear();
    replies_matter_ = false;
    send_tone(*ping, 0);
    if (ping == Ping::wake) {
        rules_.note_wake();
        replies_are_in_step_ = false;
    }
    if (breaks_a_byte) {
        base.latch(&Faults::uart, fault::commclr_det | fault::stop_det);
    } else if (ping != Ping::comm_clear) {
        base.latch(&Faults::uart, fault::commclr_det);
    }
}

void Chain::send_tone(Ping ping, std::size_t first) {
    for (std::size_t chip = first; chip < connected_; ++chip) {
        if (!devices_[chip].receive(ping, static_cast<unsigned>(chip - first))) {
            return;
        }
        if (ping == Ping::wake && chip > 0) {
            devices_[chip - 1].latch(&Faults::from_above, fault::fcomm_det);
        }
    }
}

void Chain::hear_byte(std::uint8_t byte) {
    if (!replies_.empty() && replies_matter_) {
        log_.record("command before the last replies were taken");
    }
    switch (receiver_.take(byte)) {
    case Receiver::Outcome::pending:
        break;
    case Receiver::Outcome::command:
        execute(receiver_.command());
        break;
    case Receiver::Outcome::bad_start:
        reject("byte that starts no command");
        break;
    case Receiver::Outcome::bad_crc:
        reject("bad CRC");
        break;
    case Receiver::Outcome::bad_field:
        reject("device address or read length out of range");
        break;
    }
}

void Chain::reject(const char* rule) {
    if (devices_.front().is_listening()) {
        log_.record(rule);
        devices_.front().latch(&Faults::uart, fault::uart_rc);
    } else {
        receiver_.clear();
    }
}

std::size_t Chain::reach() const {
    std::size_t count = 0;
    while (count < connected_ && devices_[count].is_listening() &&
           (count == 0 || devices_[count - 1].passes_frames_on())) {
        ++count;
    }
    return count;
}

void Chain::execute(const Command& command) {
    rules_.note(command);
    const std::size_t reached = reach();
    if (reached == 0) {
        return;
    }
    rules_.check(command, devices_[reached - 1].is_top());
    // From the top, so that the frame has passed before any tone that it causes.
    for (std::size_t chip = reached; chip-- > 0;) {
        if (const std::optional<Ping> tone = devices_[chip].hear(command)) {
            send_tone(*tone, chip + 1);
        }
    }
    if (command.is_read()) {
        answer(command, reached);
    }
}

void Chain::answer(const Command& command, std::size_t reached) {
    // Each device waits for the one above, so without a top nobody begins.
    if (command.audience != Audience::single && !devices_[reached - 1].is_top()) {
        return;
    }
    replies_matter_ = !reg::is_dummy(command.address);
    // The first dummy read is lost in bringing the way down into step.
    if (!replies_matter_ && reached > 1 && !std::exchange(replies_are_in_step_, true)) {
        return;
    }
    bool carries_reply = false;
    bool carries_fault = false;
    Duration delay{};
    for (std::size_t chip = reached; chip-- > 0;) {
        Device& device = devices_[chip];
        if (carries_fault) {
            device.latch(&Faults::from_above, fault::fcomm_det);
        }
        if (device.is_meant_by(command)) {
            device.reply(command, delay, replies_);
            delay += reply_interval;
            carries_reply = true;
        }
        carries_fault = carries_fault || (carries_reply && device.signals_fault());
    }
}

}  // namespace cellkeeper::sim::bq79616
