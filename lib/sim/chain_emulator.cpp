#include "sim/chain_emulator.hpp"

#include <algorithm>
#include <array>

namespace cellkeeper::sim {

void ChainEmulator::Adapter::send(std::span<const std::uint8_t> bytes) {
    clock_.sleep_for(wire_time(bytes.size(), baud_));
    chain_.hear(bytes, baud_);
}

std::size_t ChainEmulator::Adapter::receive(std::span<std::uint8_t> reply, Duration time_out) {
    const std::size_t count = chain_.speak(reply);
    const Duration scan = std::max(chain_.replies_begin_at() - clock_.now(), Duration::zero());
    clock_.sleep_for(count < reply.size() ? time_out : scan + wire_time(count, baud_));
    return count;
}

void ChainEmulator::Adapter::discard_input() {
    std::array<std::uint8_t, 64> dropped{};
    while (chain_.speak(dropped) > 0) {
    }
}

std::size_t hand_over(std::vector<std::uint8_t>& replies, std::span<std::uint8_t> room) {
    const auto count = std::min(std::ssize(room), std::ssize(replies));
    std::copy_n(replies.begin(), count, room.begin());
    replies.erase(replies.begin(), replies.begin() + count);
    return static_cast<std::size_t>(count);
}

}  // namespace cellkeeper::sim
