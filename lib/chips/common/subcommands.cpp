#include "chips/common/subcommands.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

namespace cellkeeper {
namespace {

constexpr std::uint8_t code_register = 0x3E;
constexpr std::uint8_t buffer_register = 0x40;
constexpr std::uint8_t checksum_register = 0x60;  // the length follows

constexpr std::size_t framing_bytes = 4;  // the length counts the code, the checksum and itself
constexpr std::uint16_t busy_echo = 0xFFFF;
constexpr Duration processing_time = 2ms;
constexpr Duration echo_timeout = 50ms;
constexpr Duration action_poll_interval = 5ms;
constexpr Duration action_timeout = 1s;
constexpr unsigned max_action_attempts = 3;

std::uint8_t checksum(std::uint16_t code, ByteView data) {
    const unsigned sum = std::accumulate(data.begin(), data.end(), (code & 0xFFU) + (code >> 8U));
    return static_cast<std::uint8_t>(~sum);
}

DeviceError bad_reply(std::string_view what, std::uint16_t code) {
    return {DeviceFault::corrupt,
            fmt::format("wrong {} for subcommand {:#06x}: check the configured chip, the wiring "
                        "and the adapter's clock stretching, and remove any second bus master",
                        what, code)};
}

/// It counts as corrupt, so that the exchange is tried again at once.
DeviceError still_busy(std::uint16_t code) {
    return {DeviceFault::corrupt,
            fmt::format("the chip is not ready: it stays busy, with no echo of subcommand {:#06x}. "
                        "If this lasts, check its supply and the wiring",
                        code)};
}

}  // namespace

void Subcommands::run(std::uint16_t code) {
    link_.retry([&] { send(code); });
}

bool Subcommands::run_until(std::uint16_t code, const std::function<bool()>& done) {
    for (unsigned sent = 0; !done(); ++sent) {
        if (sent == max_action_attempts) {
            return false;
        }
        Duration patience = action_timeout;
        try {
            send(code);
        } catch (const DeviceError&) {
            patience = action_timeout / 10;  // it may have run even so, but most likely has not
        }
        const Instant deadline = clock_.now() + patience;
        do {
            clock_.sleep_for(action_poll_interval);
        } while (!done() && clock_.now() < deadline);
    }
    return true;
}

void Subcommands::write(std::uint16_t code, ByteView data) {
    const auto length = static_cast<std::uint8_t>(data.size() + framing_bytes);
    link_.retry([&] {
        send(code, data);
        link_.write_once(checksum_register, std::array{checksum(code, data), length});
    });
    clock_.sleep_for(processing_time);
}

Subcommands::Reply Subcommands::read(std::uint16_t code, std::size_t size) {
    return link_.retry([&] {
        Reply reply = fetch(code, size);
        if (reply.size > size) {
            reply = fetch(code, buffer_bytes);  // the checksum covers more than we took
        }
        if (reply.size < size) {
            throw bad_reply("length", code);
        }
        return reply;
    });
}

Subcommands::Reply Subcommands::read_block(std::uint16_t address) {
    return link_.retry([&] { return fetch(address, buffer_bytes); });
}

void Subcommands::send(std::uint16_t code, ByteView data) {
    std::array<std::uint8_t, 2 + buffer_bytes> bytes{};
    std::ranges::copy(data, std::ranges::copy(le_bytes<2>(code), bytes.begin()).out);
    link_.write_once(code_register, std::span(bytes).first(2 + data.size()));
    clock_.sleep_for(processing_time);
}

void Subcommands::await_echo(std::uint16_t code) {
    const Instant deadline = clock_.now() + echo_timeout;
    std::array<std::uint8_t, 2> echo{};
    for (link_.read_once(code_register, echo); le_u16(echo) != code;
         link_.read_once(code_register, echo)) {
        if (clock_.now() >= deadline) {
            throw le_u16(echo) == busy_echo ? still_busy(code) : bad_reply("echo", code);
        }
        clock_.sleep_for(processing_time);
    }
}

/// A reply longer than `transferred_bytes` comes back unchecked, for its size alone.
Subcommands::Reply Subcommands::fetch(std::uint16_t code, std::size_t transferred_bytes) {
    send(code);
    await_echo(code);

    // The length comes last, because reading it moves the window to the next block.
    Reply reply;
    std::array<std::uint8_t, 2> trailer{};
    link_.read_once(buffer_register, std::span(reply.buffer).first(transferred_bytes));
    link_.read_once(checksum_register, trailer);

    const auto [received_checksum, length] = trailer;
    if (length <= framing_bytes || length > framing_bytes + buffer_bytes) {
        throw bad_reply("length", code);
    }
    reply.size = length - framing_bytes;
    if (reply.size <= transferred_bytes && received_checksum != checksum(code, reply.bytes())) {
        throw bad_reply("checksum", code);
    }
    return reply;
}

}  // namespace cellkeeper
