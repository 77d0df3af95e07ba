#include "sim/bq79616/wire.hpp"

#include <array>
#include <limits>

#include "sim/bytes.hpp"
#include "sim/checksums.hpp"

namespace cellkeeper::sim::bq79616 {
namespace {

constexpr unsigned write_flag = 0x10;
constexpr std::size_t crc_size = 2;
constexpr std::uint16_t crc_seed = 0xFFFF;

struct PingWindow {
    Ping ping;
    double shortest_us;
    double longest_us;
};

constexpr std::array ping_windows{
    PingWindow{Ping::comm_clear, 15, 20},
    PingWindow{Ping::sleep_to_active, 250, 300},
    PingWindow{Ping::wake, 2000, 2500},
    PingWindow{Ping::shutdown, 7000, 10'000},
    PingWindow{Ping::hardware_reset, 36'000, std::numeric_limits<double>::infinity()},
};

bool starts_a_command(unsigned byte) {
    const unsigned size_bits = bit_if((byte & write_flag) != 0, 0x07);
    return byte >= 0x80 && byte < 0xE0 && (byte & 0x0FU & ~size_bits) == 0;
}

Audience audience_of(unsigned start) {
    return static_cast<Audience>(start >> 5U & 3U);
}

std::size_t header_size(unsigned start) {
    return audience_of(start) == Audience::single ? 4 : 3;
}

std::size_t data_size(unsigned start) {
    return (start & 0x07U) + 1;
}

}  // namespace

std::uint16_t crc_of(std::span<const std::uint8_t> bytes) {
    return crc16_of(bytes, crc_seed);
}

bool is_data_rate(unsigned baud) {
    return baud >= 990'000 && baud <= 1'010'000;
}

std::optional<Ping> ping_at(unsigned baud) {
    if (baud == 0) {
        return std::nullopt;
    }
    const double low_us = 9e6 / baud;  // the start bit and eight zeros
    for (const PingWindow& window : ping_windows) {
        if (low_us >= window.shortest_us && low_us <= window.longest_us) {
            return window.ping;
        }
    }
    return std::nullopt;
}

Receiver::Outcome Receiver::take(std::uint8_t byte) {
    if (deaf_) {
        return Outcome::pending;
    }
    if (missing_ == 0) {
        if (!starts_a_command(byte)) {
            deaf_ = true;
            return Outcome::bad_start;
        }
        frame_.clear();
        missing_ = header_size(byte) + data_size(byte) + crc_size;
    }
    frame_.push_back(byte);
    return --missing_ > 0 ? Outcome::pending : decode();
}

void Receiver::clear() {
    missing_ = 0;
    deaf_ = false;
}

Receiver::Outcome Receiver::decode() {
    if (crc_of(frame_) != 0) {
        return Outcome::bad_crc;
    }
    last_frame_ = frame_;
    const unsigned start = frame_[0];
    const std::size_t header = header_size(start);
    command_ = {.audience = audience_of(start),
                .device = audience_of(start) == Audience::single ? frame_[1] : 0U,
                .address = with_byte(frame_[header - 1], 1, frame_[header - 2])};
    if ((start & write_flag) != 0) {
        command_.written = std::span(frame_).subspan(header, data_size(start));
    } else {
        command_.read_count = frame_[header] + 1U;
    }
    return command_.device > 0x3F || command_.read_count > 128 ? Outcome::bad_field
                                                               : Outcome::command;
}

void append_reply(std::vector<std::uint8_t>& line, unsigned device, unsigned address,
                  std::span<const std::uint8_t> data) {
    const std::array header{byte_of(std::ssize(data) - 1, 0), byte_of(device, 0),
                            byte_of(address, 1), byte_of(address, 0)};
    append_frame(line, header, data, crc_seed);
}

}  // namespace cellkeeper::sim::bq79616
