#include "sim/subcommand_window.hpp"

#include <numeric>
#include <string_view>
#include <utility>

#include "sim/bytes.hpp"

namespace cellkeeper::sim {
namespace {

constexpr std::size_t address_reg = 0x3E;
constexpr std::size_t buffer_reg = 0x40;
constexpr std::size_t checksum_reg = 0x60;
constexpr std::size_t length_reg = 0x61;

/// The length counts the address, the checksum and itself.
constexpr std::size_t overhead_bytes = 4;
constexpr std::uint8_t no_echo = 0xFF;
constexpr std::string_view split_word_rule = "checksum and length not in one write";

}  // namespace

bool SubcommandWindow::contains(std::uint8_t reg) {
    return reg >= address_reg && reg <= length_reg;
}

void SubcommandWindow::end_transfer() {
    state_.checksum_read = false;
    if (std::exchange(state_.checksum_written, false)) {
        log_.record(split_word_rule, state_.address);
    }
}

void SubcommandWindow::begin_read(std::uint8_t first_reg) {
    if (!contains(first_reg) || !busy()) {
        return;
    }
    if (handshake_ == Handshake::wait) {
        log_.record("window read under 2 ms after the address write", state_.address);
    } else if (first_reg >= buffer_reg && state_.answer_unread) {
        log_.record("buffer read before the echo", state_.address);
    }
}

std::uint8_t SubcommandWindow::read(std::uint8_t reg) {
    if (handshake_ == Handshake::echo && (busy() || !state_.answered)) {
        return reg < buffer_reg ? no_echo : junk;
    }
    if (reg < buffer_reg) {
        return byte_of(state_.address, reg - address_reg);
    }
    if (reg < checksum_reg) {
        state_.answer_unread = false;
        return state_.buffer[reg - buffer_reg];
    }
    if (reg == checksum_reg) {
        state_.checksum_read = true;
        return state_.checksum;
    }
    return read_length();
}

void SubcommandWindow::write(std::uint8_t reg, std::uint8_t value) {
    if (reg < buffer_reg) {
        state_.address = with_byte(state_.address, reg - address_reg, value);
        if (reg != address_reg) {
            subcommands_.select(state_.address);
            refill();
            state_.ready_at = clock_.now() + subcommands_.answer_time(state_.address);
            state_.answer_unread = state_.answered;
        }
    } else if (reg < checksum_reg) {
        state_.buffer[reg - buffer_reg] = value;
    } else if (reg == checksum_reg) {
        state_.checksum = value;
        state_.checksum_written = true;
    } else {
        state_.length = value;
        commit();
    }
}

/// Moves the window on to the next block, without running an action that it finds there.
std::uint8_t SubcommandWindow::read_length() {
    if (handshake_ == Handshake::echo && !state_.checksum_read) {
        return state_.length;
    }
    if (std::exchange(state_.answer_unread, false) && handshake_ == Handshake::wait) {
        log_.record("length read before the data", state_.address);
    }
    const std::uint8_t length = state_.length;
    state_.address = (state_.address + 0x20) & 0xFFFF;
    refill();
    return length;
}

void SubcommandWindow::refill() {
    state_.buffer.fill(junk);
    const auto data_bytes = subcommands_.fetch(state_.address, state_.buffer);
    state_.answered = data_bytes.has_value();
    state_.checksum = data_bytes ? checksum_of(*data_bytes) : junk;
    state_.length = data_bytes ? static_cast<std::uint8_t>(*data_bytes + overhead_bytes) : junk;
}

void SubcommandWindow::commit() {
    state_.answer_unread = false;
    const std::size_t data_bytes = state_.length - overhead_bytes;
    if (!std::exchange(state_.checksum_written, false) && handshake_ == Handshake::echo) {
        log_.record(split_word_rule, state_.address);
    } else if (state_.length <= overhead_bytes || data_bytes > state_.buffer.size()) {
        log_.record("bad subcommand length", state_.address);
    } else if (state_.checksum != checksum_of(data_bytes)) {
        log_.record("bad subcommand checksum", state_.address);
    } else {
        subcommands_.store(state_.address, std::span(state_.buffer).first(data_bytes));
    }
}

std::uint8_t SubcommandWindow::checksum_of(std::size_t data_bytes) const {
    const auto data = std::span(state_.buffer).first(data_bytes);
    const unsigned sum =
        std::accumulate(data.begin(), data.end(), state_.address / 256 + state_.address % 256);
    return static_cast<std::uint8_t>(255 - sum % 256);
}

}  // namespace cellkeeper::sim
