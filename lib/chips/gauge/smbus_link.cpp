#include "chips/gauge/smbus_link.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>

#include <fmt/core.h>

#include "transport/crc8.hpp"

namespace cellkeeper::gauge {
namespace {

constexpr std::uint8_t manufacturer_access = 0x00;
constexpr std::uint8_t cell_1_voltage = 0x3F;  // the others count down from it
constexpr std::uint8_t block_access = 0x44;
constexpr std::uint16_t first_flash_address = 0x4000;
constexpr std::size_t smbus_cells = 4;
constexpr std::size_t echo_bytes = 2;

std::uint8_t continue_pec(std::uint8_t pec, ByteView bytes) {
    for (const std::uint8_t byte : bytes) {
        pec = crc8({static_cast<std::uint8_t>(pec ^ byte)});
    }
    return pec;
}

bool is_blank(ByteView frame) {
    return (frame[0] == 0 || frame[0] == 0xFF) &&
           std::ranges::count(frame, frame[0]) == std::ssize(frame);
}

}  // namespace

/// Any smart battery has a voltage and a charge, but the cells' commands are TI's own.
bool SmbusLink::reads_like_a_gauge() {
    const double stack_v = read(word::voltage) / 1000.0;
    const std::vector<double> cells_v = read_cell_voltages_v(smbus_cells);
    const double sum_v = std::accumulate(cells_v.begin(), cells_v.end(), 0.0);
    return std::abs(sum_v - stack_v) < stack_v / 2 && read(word::charge_percent) <= 0xFF;
}

std::vector<double> SmbusLink::read_cell_voltages_v(std::size_t count) {
    std::vector<double> voltages_v(count);
    for (std::size_t cell = 0; cell < count; ++cell) {
        voltages_v[cell] = read_word(static_cast<std::uint8_t>(cell_1_voltage - cell)) / 1000.0;
    }
    return voltages_v;
}

/// With a PEC, one wrong bit in its count would make the selection of a flash address a write of
/// that PEC to it. The reply's echo shows whether the right one was selected.
void SmbusLink::send(std::uint16_t code) {
    if (code >= first_flash_address) {
        const auto [low, high] = le_bytes<2>(code);
        bus().write(address(), std::vector<std::uint8_t>{block_access, echo_bytes, low, high});
    } else {
        write_block(code, {});
    }
}

void SmbusLink::send_key(std::uint16_t half) {
    const auto [low, high] = le_bytes<2>(half);
    write_frame({manufacturer_access, low, high});
}

std::uint16_t SmbusLink::fetch_word(std::uint8_t code) {
    const auto frame = read_frame(code, 2);
    require_pec(code, frame, 2);
    return le_u16(frame);
}

/// An I2C read's length is fixed before its count arrives, so a longer reply is asked for again.
std::optional<Block> SmbusLink::fetch_reply(const Query& query) {
    std::size_t& expected = reply_bytes_.try_emplace(query.code, query.usual_bytes).first->second;
    const std::size_t room = bus().max_payload_bytes() - 1 - echo_bytes - (pec_ ? 1 : 0);
    const std::size_t taken = std::min(expected, room);
    const auto frame = read_frame(block_access, 1 + echo_bytes + taken);

    const std::size_t count = frame[0];
    const bool is_whole = count <= echo_bytes + taken;
    if (is_whole) {
        require_pec(block_access, frame, 1 + count);
    }
    if (count < echo_bytes || count > echo_bytes + max_block_bytes ||
        le_u16(frame, 1) != query.code) {
        return std::nullopt;
    }
    expected = count - echo_bytes;
    if (is_whole) {
        const auto payload = ByteView(frame).subspan(1 + echo_bytes, expected);
        return Block(payload.begin(), payload.end());
    }
    if (taken == room) {
        throw DeviceError(
            DeviceFault::unavailable,
            fmt::format("the gauge's reply to {:#06x} is too long for an adapter that "
                        "does only SMBus: use another adapter, or i2c-gpio with a delay of 5 us",
                        query.code));
    }
    send(query.code);
    return std::nullopt;
}

void SmbusLink::write_block(std::uint16_t code, ByteView data) {
    const auto [low, high] = le_bytes<2>(code);
    std::vector frame{block_access, static_cast<std::uint8_t>(echo_bytes + data.size()), low, high};
    std::ranges::copy(data, std::back_inserter(frame));
    write_frame(std::move(frame));
}

void SmbusLink::write_frame(std::vector<std::uint8_t> frame) {
    if (pec_) {
        frame.push_back(continue_pec(crc8({static_cast<std::uint8_t>(2 * address())}), frame));
    }
    bus().write(address(), frame);
}

std::vector<std::uint8_t> SmbusLink::read_frame(std::uint8_t command, std::size_t size) {
    std::vector<std::uint8_t> frame(size + (pec_ ? 1 : 0));
    bus().read(address(), command, frame);
    return frame;
}

void SmbusLink::require_pec(std::uint8_t command, ByteView frame, std::size_t size) const {
    const std::uint8_t start = crc8({static_cast<std::uint8_t>(2 * address()), command,
                                     static_cast<std::uint8_t>(2 * address() + 1)});
    if (pec_ && frame[size] != continue_pec(start, frame.first(size))) {
        throw corrupt(is_blank(frame) ? "the chip is not ready: nothing but zeros or ones"
                                      : "wrong PEC in the reply");
    }
}

}  // namespace cellkeeper::gauge
