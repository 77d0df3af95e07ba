#include "liars.hpp"

#include <algorithm>

#include "transport/crc16.hpp"

namespace cellkeeper::fuzz {

std::uint8_t Script::falsify(std::size_t reg, std::uint8_t truth) const {
    std::uint8_t told = truth;
    for (std::span lie(bytes_); lie.size() >= 3; lie = lie.subspan(3)) {
        if (poll >= lie[0] / polls && poll <= lie[0] % polls && reg == lie[1]) {
            told = lie[2];
        }
    }
    return told;
}

void Script::recite(std::span<std::uint8_t> reply) {
    std::ranges::generate(reply, [this] { return bytes_[next_++ % bytes_.size()]; });
}

void LyingBus::write(std::uint8_t address, std::span<const std::uint8_t> bytes) {
    if (truth_ != nullptr) {
        truth_->write(address, bytes);
    }
}

/// A lie in a subcommand's data comes with the checksum to match.
void LyingBus::read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) {
    constexpr std::size_t data = 0x40;
    constexpr std::size_t checksum = 0x60;
    if (truth_ == nullptr) {
        script_.recite(reply);
        return;
    }
    truth_->read(address, reg, reply);
    for (std::size_t at = reg; std::uint8_t& byte : reply) {
        const std::uint8_t truth = byte;
        byte = script_.falsify(
            at, static_cast<std::uint8_t>(at == checksum ? truth - surplus_ : truth));
        if (at >= data && at < checksum) {
            surplus_ = (at == data ? 0 : surplus_) + byte - truth;
        }
        ++at;
    }
}

void LyingPort::set_baud(unsigned baud) {
    if (truth_ != nullptr) {
        truth_->set_baud(baud);
    }
}

void LyingPort::send(std::span<const std::uint8_t> bytes) {
    question_.assign(bytes.begin(), bytes.end());
    if (truth_ != nullptr) {
        truth_->send(bytes);
    }
}

std::size_t LyingPort::receive(std::span<std::uint8_t> reply, Duration time_out) {
    constexpr std::size_t crc_size = 2;
    if (truth_ == nullptr) {
        script_.recite(reply);
        return reply.size();
    }
    const std::size_t count = truth_->receive(reply, time_out);
    // A BQ79616's reply names its register. A BQ76PL455A's does not, and its CRC starts from 0.
    const bool is_named = crc16(question_, 0) != 0;
    const std::size_t header_size = is_named ? 4 : 1;
    const bool was_broadcast = has_any(question_.front(), 0x60);
    for (auto rest = reply.first(count); !rest.empty();) {
        const auto frame = rest.first(std::min(rest.size(), header_size + rest.front() + 1));
        if (frame.size() + crc_size > rest.size()) {
            break;
        }
        std::size_t reg = is_named ? frame[3] : question_[was_broadcast ? 1 : 2];
        for (std::uint8_t& byte : frame.subspan(header_size)) {
            byte = script_.falsify(reg++, byte);
        }
        std::ranges::copy(le_bytes<crc_size>(crc16(frame, is_named ? 0xFFFF : 0)),
                          rest.subspan(frame.size()).begin());
        rest = rest.subspan(frame.size() + crc_size);
    }
    return count;
}

void LyingPort::discard_input() {
    if (truth_ != nullptr) {
        truth_->discard_input();
    }
}

void LyingPort::set_wake(bool high) {
    if (truth_ != nullptr) {
        truth_->set_wake(high);
    }
}

}  // namespace cellkeeper::fuzz
