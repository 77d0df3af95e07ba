#include "faults/noisy_port.hpp"

#include <array>

#include <fmt/format.h>

#include "core/device_error.hpp"

namespace cellkeeper::faults {
namespace {

/// After so many failures in one poll, a driver may take a chain for asleep.
constexpr unsigned failures_like_silence = 3;

}  // namespace

NoisyPort::NoisyPort(World& world, Checker& checker, Dice& dice,
                     std::function<void()> before_transfer)
    : world_(world), checker_(checker), dice_(dice), before_transfer_(std::move(before_transfer)) {}

void NoisyPort::set_baud(unsigned baud) {
    baud_ = baud;
}

void NoisyPort::send(std::span<const std::uint8_t> bytes) {
    begin_transfer();
    Bytes sent(bytes.begin(), bytes.end());
    const bool is_ping = sent.size() == 1;
    meant_.front() = std::exchange(meant_.back(), sent);
    if (strikes(Noise::port_error, "the port fails")) {
        const bool unplugged = world_.noise.at(Noise::port_error) == 1;
        sent.resize(unplugged ? 0 : dice_.below(sent.size() + 1));
        deliver(sent);
        throw DeviceError(unplugged ? DeviceFault::unavailable : DeviceFault::bus_failure,
                          "the port has failed");
    }
    if (strikes(Noise::lost_write, "lost") || (is_ping && strikes(Noise::lost_ping, "lost"))) {
        sent.clear();
    } else if (!is_ping && strikes(Noise::short_frame, "cut short")) {
        sent.resize(dice_.below(sent.size()));
    } else if (!is_ping && strikes(Noise::flip_in_request, "a bit flips")) {
        flip_a_bit(sent);
    }
    is_garbled_ = is_garbled_ && (!is_ping || is_spoilt_);
    deliver(sent);
}

std::size_t NoisyPort::receive(std::span<std::uint8_t> reply, Duration time_out) {
    begin_transfer();
    if (strikes(Noise::port_error, "the port fails")) {
        throw DeviceError(DeviceFault::bus_failure, "the port has failed");
    }
    const bool has_leftovers = !incoming_.empty();
    collect_reply();
    if (has_leftovers) {
        note_spoilt("behind a late reply");
    }
    const Instant deadline = world_.now() + time_out;
    Instant done_at = world_.now() + wire_time(reply.size(), baud_);
    std::size_t count = 0;
    for (; count < reply.size() && !incoming_.empty() && incoming_.front().arrives_at <= deadline;
         incoming_.pop_front()) {
        reply[count++] = incoming_.front().value;
        done_at = std::max(done_at, incoming_.front().arrives_at);
    }
    world_.clock.sleep_for((count < reply.size() ? deadline : done_at) - world_.now());
    if (world_.logging) {
        world_.log(fmt::format("    R {:02X}", fmt::join(reply.first(count), " ")));
    }
    return count;
}

void NoisyPort::discard_input() {
    world_.chip->bus().uart().discard_input();
    while (!incoming_.empty() && incoming_.front().arrives_at <= world_.now()) {
        incoming_.pop_front();
    }
}

void NoisyPort::set_wake(bool high) {
    if (high) {
        begin_transfer();
        if (strikes(Noise::lost_ping, "no wake pulse")) {
            return;
        }
    }
    world_.chain().set_wake_pin(high);
}

void NoisyPort::begin_transfer() {
    before_transfer_();
    world_.clock.sleep_for(world_.scenario.transfer_time);
    checker_.count_transfer();
    is_spoilt_ = false;
    if (world_.history.in_this_poll(Event::spoilt_transfer) == 0 && is_garbled_) {
        began_garbled_at_ = world_.history.poll_began();
    }
}

void NoisyPort::deliver(ByteView bytes) {
    if (bytes.empty()) {
        return;
    }
    is_garbled_ = is_garbled_ || is_spoilt_;
    world_.clock.sleep_for(wire_time(bytes.size(), baud_));
    if (world_.logging) {
        world_.log(fmt::format("    W {:02X} at {} baud", fmt::join(bytes, " "), baud_));
    }
    checker_.before_write();
    const Bytes obeyed_before = world_.chain().last_frame();
    world_.chain().hear(bytes, baud_);
    // The next byte may happen to complete a frame that was cut short, which is still the host's.
    const Bytes& obeyed = world_.chain().last_frame();
    if (obeyed != obeyed_before && std::ranges::count(meant_, obeyed) == 0) {
        world_.log("    (the noise has a valid CRC)");
        world_.history.note(Event::stray_write);
        ++world_.tally["noise with a valid CRC"];
    }
    checker_.after_transfer(true, is_garbled_);
}

void NoisyPort::collect_reply() {
    Bytes reply;
    std::array<std::uint8_t, 256> room{};
    while (const std::size_t count = world_.chain().speak(room)) {
        reply.insert(reply.end(), room.begin(), room.begin() + count);
    }
    spoil(reply);
    // A late one is held up from any byte on, as by a USB adapter or a busy kernel.
    const bool late = !reply.empty() && strikes(Noise::late_reply, "late");
    const std::size_t prompt = late && dice_.chance(0.3) ? dice_.below(reply.size()) : 0;
    const Duration delay = late ? dice_.up_to(dice_.one_of({300ms, 300ms, 1500ms})) : 0s;
    for (std::size_t place = 0; place < reply.size(); ++place) {
        incoming_.push_back({world_.now() + (place < prompt ? 0s : delay), reply[place]});
    }
}

void NoisyPort::spoil(Bytes& reply) {
    const auto at = [&](std::size_t place) { return reply.begin() + static_cast<long>(place); };
    if (strikes(Noise::stray_bytes, "stray bytes")) {
        // A line that is pulled low gives zeros.
        const auto value =
            static_cast<std::uint8_t>(dice_.one_of({std::size_t{0}, dice_.below(256)}));
        const std::size_t count = 1 + dice_.below(6);
        reply.insert(at(dice_.one_of({std::size_t{0}, dice_.below(reply.size() + 1)})), count,
                     value);
    } else if (!reply.empty() && strikes(Noise::flip_in_reply, "a bit flips")) {
        flip_a_bit(reply);
    } else if (!reply.empty() && strikes(Noise::lost_bytes, "bytes are lost")) {
        const std::size_t first = dice_.one_of({std::size_t{0}, dice_.below(reply.size())});
        reply.erase(at(first), at(dice_.one_of({first + 1, reply.size()})));
    }
}

bool NoisyPort::strikes(Noise noise, std::string_view what) {
    const auto share = world_.noise.find(noise);
    if (share == world_.noise.end() || !dice_.chance(share->second)) {
        return false;
    }
    note_spoilt(what);
    return true;
}

void NoisyPort::note_spoilt(std::string_view what) {
    world_.log(fmt::format("    ({})", what));
    if (!std::exchange(is_spoilt_, true)) {
        world_.history.note(Event::spoilt_transfer);
    }
    // The rest of a frame from an earlier poll swallows the first of this one.
    const unsigned swallowed = began_garbled_at_ == world_.history.poll_began() ? 1 : 0;
    if (world_.history.in_this_poll(Event::spoilt_transfer) + swallowed >= failures_like_silence) {
        world_.history.note(Event::silence);
    }
}

void NoisyPort::flip_a_bit(Bytes& bytes) {
    const std::size_t bit = dice_.below(8 * bytes.size());
    bytes[bit / 8] ^= static_cast<std::uint8_t>(1U << bit % 8);
}

}  // namespace cellkeeper::faults
