#include "transport/register_link.hpp"

#include <algorithm>
#include <optional>

#include <fmt/core.h>

#include "transport/crc8.hpp"

namespace cellkeeper {
namespace {

constexpr Duration retry_pause = 2ms;
/// Keeps attempts that each end in the adapter's time-out from adding up.
constexpr Duration retry_budget = 1s;
constexpr unsigned max_votes = 8;

DeviceError corrupt_reply(std::string_view what, std::uint8_t address) {
    return {DeviceFault::corrupt,
            fmt::format("{} from address {:#04x}: check the wiring and the pull-ups, lower the bus "
                        "speed, and use an adapter that handles clock stretching",
                        what, address),
            {.address = address}};
}

}  // namespace

void RegisterLink::detect_crc(std::uint8_t first_reg) {
    std::uint8_t reg = first_reg;
    std::optional<Look> previous;
    std::array<std::uint8_t, 6> previous_frame{};
    unsigned agreeing = 0;
    for (unsigned vote = 0; vote < max_votes; ++vote) {
        std::array<std::uint8_t, 6> frame{};
        retry([&] { bus_.read(address_, reg, frame); });
        const Look look = look_of(reg, frame);
        // Noise can easily make a frame with a CRC look like one without, but seldom in the same
        // way twice. So frames without a CRC count only if their bytes repeat.
        const bool repeats = look == Look::half_foreign ? frame == previous_frame
                                                        : le_u16(frame) == le_u16(previous_frame);
        agreeing = look == previous && (look == Look::framed || repeats) ? agreeing + 1 : 1;
        previous = look;
        previous_frame = frame;
        if (look == Look::half_framed) {  // as plain readings can, for as long as they hold still
            reg = reg == first_reg ? static_cast<std::uint8_t>(first_reg + 2) : first_reg;
        } else if (look != Look::foreign && agreeing == (look == Look::framed ? 2 : 3)) {
            crc_ = look == Look::framed;
            return;
        }
    }
    ++errors_.crc;
    throw corrupt_reply("CRC errors in most replies", address_);
}

/// The first pair weighs most: later ones also match for zeros, and for a cell at 3438 mV.
RegisterLink::Look RegisterLink::look_of(std::uint8_t reg, ByteView frame) const {
    const bool second = crc_matches(reg, frame, 1);
    const bool third = crc_matches(reg, frame, 2);
    if (crc_matches(reg, frame, 0) && (second || third)) {
        return second && third ? Look::framed : Look::half_framed;
    }
    // Another family's CRC bytes must not pass for plain data, even with one of them spoilt.
    const ReadCrc other =
        read_crc_ == ReadCrc::covers_register ? ReadCrc::omits_register : ReadCrc::covers_register;
    if (frame[1] == first_crc(other, reg, frame[0]) && (second || third)) {
        return second && third ? Look::foreign : Look::half_foreign;
    }
    return Look::plain;
}

void RegisterLink::read_once(std::uint8_t reg, std::span<std::uint8_t> data) {
    // Chunks are even, so that no word is split between two transfers.
    const std::size_t limit = std::min(max_block_bytes, bus_.max_payload_bytes() / (crc_ ? 2 : 1));
    for (std::size_t done = 0; done < data.size(); done += limit) {
        const auto chunk = data.subspan(done, std::min(limit, data.size() - done));
        const auto chunk_reg = static_cast<std::uint8_t>(reg + done);
        if (crc_) {
            read_chunk_with_crc(chunk_reg, chunk);
        } else {
            bus_.read(address_, chunk_reg, chunk);
        }
    }
}

void RegisterLink::write_once(std::uint8_t reg, ByteView data) {
    std::array<std::uint8_t, 1 + 2 * max_block_bytes> frame{reg};
    std::size_t length = 1;
    for (const std::uint8_t byte : data) {
        const bool first = length == 1;
        frame[length++] = byte;
        if (crc_) {
            frame[length++] = first ? crc8({write_address(), reg, byte}) : crc8({byte});
        }
    }
    bus_.write(address_, std::span(frame).first(length));
}

std::uint16_t RegisterLink::read_confirmed(std::uint8_t reg, std::size_t size) {
    std::optional<std::uint16_t> previous;
    for (unsigned vote = 0; vote < max_votes; ++vote) {
        std::array<std::uint8_t, 2> bytes{};
        read(reg, std::span(bytes).first(size));
        if ((crc_ && read_crc_ == ReadCrc::covers_register) || previous == le_u16(bytes)) {
            return le_u16(bytes);
        }
        previous = le_u16(bytes);
    }
    throw corrupt_reply("no two replies agree", address_);
}

bool RegisterLink::prepare_retry(const DeviceError& error, unsigned attempt, Instant began) {
    switch (error.fault()) {
    case DeviceFault::corrupt:
        ++errors_.crc;
        break;
    case DeviceFault::no_answer:
    case DeviceFault::bus_failure:
        ++errors_.bus;
        break;
    default:
        return false;
    }
    if (attempt == max_attempts || clock_.now() - began >= retry_budget) {
        return false;
    }
    clock_.sleep_for(retry_pause);
    return true;
}

void RegisterLink::read_chunk_with_crc(std::uint8_t reg, std::span<std::uint8_t> data) {
    std::array<std::uint8_t, 2 * max_block_bytes> buffer{};
    const auto frame = std::span(buffer).first(2 * data.size());
    bus_.read(address_, reg, frame);
    for (std::size_t pair = 0; pair < data.size(); ++pair) {
        if (!crc_matches(reg, frame, pair)) {
            throw corrupt_reply("wrong CRC in the reply", address_);
        }
        data[pair] = frame[2 * pair];
    }
}

bool RegisterLink::crc_matches(std::uint8_t reg, ByteView frame, std::size_t pair) const {
    const std::uint8_t byte = frame[2 * pair];
    const std::uint8_t received = frame[2 * pair + 1];
    return received == (pair == 0 ? first_crc(read_crc_, reg, byte) : crc8({byte}));
}

std::uint8_t RegisterLink::first_crc(ReadCrc kind, std::uint8_t reg, std::uint8_t byte) const {
    const auto read_address = static_cast<std::uint8_t>(write_address() | 1U);
    return kind == ReadCrc::covers_register ? crc8({write_address(), reg, read_address, byte})
                                            : crc8({read_address, byte});
}

std::uint8_t RegisterLink::write_address() const {
    return static_cast<std::uint8_t>(address_ << 1U);
}

}  // namespace cellkeeper
