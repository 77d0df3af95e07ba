#include "sim/bq76pl455a/frame.hpp"

#include <array>

#include "sim/bq76pl455a/registers.hpp"
#include "sim/bytes.hpp"
#include "sim/checksums.hpp"

namespace cellkeeper::sim::bq76pl455a {
namespace {

constexpr unsigned no_reply_bit = 0x10;
constexpr unsigned long_address_bit = 0x08;
constexpr std::size_t crc_size = 2;
constexpr std::uint16_t crc_seed = 0;
constexpr std::size_t longest_reply = 128;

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
    if (crc16_of(frame, crc_seed) != 0) {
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
    append_frame(wire, std::array{byte_of(std::ssize(data) - 1, 0)}, data, crc_seed);
}

}  // namespace cellkeeper::sim::bq76pl455a
