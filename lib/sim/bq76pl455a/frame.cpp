#include "sim/bq76pl455a/frame.hpp"

#include <array>

#include "sim/bq76pl455a/registers.hpp"
#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq76pl455a {
namespace {

constexpr unsigned no_reply_bit = 0x10;
constexpr unsigned long_address_bit = 0x08;
constexpr std::size_t crc_size = 2;
constexpr std::size_t longest_reply = 128;

constexpr std::array<unsigned, 256> crc_steps = [] {
    std::array<unsigned, 256> steps{};
    for (unsigned byte = 0; byte < steps.size(); ++byte) {
        unsigned rest = byte;
        for (int bit = 0; bit < 8; ++bit) {
            rest = (rest >> 1) ^ bit_if((rest & 1) != 0, 0xA001);
        }
        steps[byte] = rest;
    }
    return steps;
}();

unsigned crc_of(std::span<const std::uint8_t> bytes) {
    unsigned crc = 0;
    for (const std::uint8_t byte : bytes) {
        crc = (crc >> 8) ^ crc_steps[(crc ^ byte) & 0xFF];
    }
    return crc;
}

std::optional<Reach> reach_of(std::uint8_t first) {
    switch (first >> 5) {
    case 0b100:
        return Reach::single;
    case 0b101:
        return Reach::group;
    case 0b111:
        return Reach::broadcast;
    default:
        return std::nullopt;
    }
}

std::size_t data_size(std::uint8_t first) {
    const unsigned code = first & 7U;
    return code == 7 ? 8 : code;
}

}  // namespace

std::optional<std::size_t> command_length(std::uint8_t first) {
    const auto reach = reach_of(first);
    if (!reach) {
        return std::nullopt;
    }
    const std::size_t target_size = reach == Reach::broadcast ? 0 : 1;
    const std::size_t address_size = (first & long_address_bit) != 0 ? 2 : 1;
    return 1 + target_size + address_size + data_size(first) + crc_size;
}

std::optional<Command> decode(std::span<const std::uint8_t> frame) {
    if (crc_of(frame) != 0) {
        return std::nullopt;
    }
    const std::uint8_t first = frame[0];
    Command command{.reach = *reach_of(first), .wants_reply = (first & no_reply_bit) == 0};
    std::size_t next = 1;
    if (command.reach != Reach::broadcast) {
        command.target = frame[next++];
    }
    if ((first & long_address_bit) != 0) {
        command.address = unsigned{frame[next++]} << 8;
    }
    command.address |= frame[next++];
    command.data = frame.subspan(next, data_size(first));
    return command;
}

std::optional<Request> request_of(const Command& command) {
    const auto data = command.data;
    const bool single = command.reach == Reach::single;
    if (data.empty()) {
        return std::nullopt;
    }
    const unsigned top = single ? command.target : data[0] & 0x1FU;
    if (command.address == reg::cmd.address) {
        return Request{.top = top};
    }
    if (!single && data.size() == 1) {
        return Request{.top = top, .count = (data[0] >> 5) + 1U};
    }
    if (data.size() != (single ? 1U : 2U) || data.back() >= longest_reply) {
        return std::nullopt;
    }
    return Request{.top = top, .count = data.back() + 1U};
}

void append_reply(Octets& wire, std::span<const std::uint8_t> data) {
    const std::size_t start = wire.size();
    wire.push_back(static_cast<std::uint8_t>(data.size() - 1));
    wire.insert(wire.end(), data.begin(), data.end());
    const unsigned crc = crc_of(std::span(wire).subspan(start));
    wire.push_back(byte_of(crc, 0));
    wire.push_back(byte_of(crc, 1));
}

}  // namespace cellkeeper::sim::bq76pl455a
