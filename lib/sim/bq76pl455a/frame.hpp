#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace cellkeeper::sim::bq76pl455a {

using Octets = std::vector<std::uint8_t>;

enum class Reach { single, group, broadcast };

struct Command {
    Reach reach = Reach::single;
    bool wants_reply = false;
    unsigned target = 0;  ///< a device's address, or a group
    unsigned address = 0;
    std::span<const std::uint8_t> data;
};

/// The length of a command, with its CRC; none if no command begins with this byte.
std::optional<std::size_t> command_length(std::uint8_t first);

/// Takes a whole frame, which must outlive the result. None if its CRC is wrong.
std::optional<Command> decode(std::span<const std::uint8_t> frame);

/// The highest address that is to answer, and how many registers a read asks for.
struct Request {
    unsigned top = 0;
    std::size_t count = 0;
};

/// None if the data has no such form.
std::optional<Request> request_of(const Command& command);

void append_reply(Octets& wire, std::span<const std::uint8_t> data);

}  // namespace cellkeeper::sim::bq76pl455a
