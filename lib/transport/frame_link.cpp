#include "transport/frame_link.hpp"

#include <algorithm>
#include <array>

#include "core/device_error.hpp"
#include "transport/crc16.hpp"

namespace cellkeeper {
namespace {

constexpr std::size_t frame_crc_size = 2;

/// A USB adapter takes a new rate at once, even for bytes that it has yet to send.
constexpr Duration rate_change_guard = 20ms;

std::size_t size_on_wire(const ExpectedReply& reply) {
    return reply.header.size() + reply.data_size + frame_crc_size;
}

}  // namespace

void FrameLink::ping(unsigned baud) {
    baud_is_set_ = false;
    clock_.sleep_for(rate_change_guard);
    port_.set_baud(baud);
    port_.send(std::array<std::uint8_t, 1>{0});
    clock_.sleep_for(rate_change_guard);
}

void FrameLink::clear_line() {
    try {
        ping(rules_.clear_baud);
    } catch (const DeviceError&) {
        // The next frame may be a stop, and most likely needs no ping (S5). If the port itself has
        // failed, that frame will show it.
        ++errors_.bus;
    }
}

void FrameLink::pulse_wake_pin(Duration length) {
    port_.set_wake(true);
    clock_.sleep_for(length);
    port_.set_wake(false);
}

void FrameLink::send(Bytes frame) {
    if (!baud_is_set_) {
        port_.set_baud(rules_.baud);
        baud_is_set_ = true;
    }
    std::ranges::copy(le_bytes<frame_crc_size>(crc16(frame, rules_.crc_seed)),
                      std::back_inserter(frame));
    port_.send(frame);
}

std::vector<Bytes> FrameLink::ask(const Bytes& frame, const std::vector<ExpectedReply>& expected,
                                  const std::function<void()>& before_retry) {
    for (unsigned attempt = 1; attempt <= max_attempts; ++attempt) {
        if (attempt > 1 && before_retry) {
            before_retry();
        }
        if (auto replies = try_ask(frame, expected); !replies.empty()) {
            return replies;
        }
        ++(heard_anything_ ? errors_.crc : errors_.bus);
        clear_line();
    }
    if (heard_anything_) {
        throw DeviceError(DeviceFault::corrupt,
                          "the chain's replies are garbled: check the wiring, and that no console "
                          "or other program uses the port");
    }
    throw DeviceError(DeviceFault::no_answer, "no answer from the chain");
}

std::vector<Bytes> FrameLink::try_ask(const Bytes& frame,
                                      const std::vector<ExpectedReply>& expected,
                                      Duration patience) {
    std::size_t total_size = 0;
    for (const ExpectedReply& reply : expected) {
        total_size += size_on_wire(reply);
    }
    port_.discard_input();
    ++unanswered_;  // also if the port throws
    send(frame);
    Bytes heard(total_size);
    const std::size_t count = port_.receive(heard, wire_time(total_size, rules_.baud) + patience);
    heard_anything_ = count > 0;

    std::vector<Bytes> replies;
    ByteView rest = heard;
    for (const ExpectedReply& reply : expected) {
        const ByteView whole = rest.first(size_on_wire(reply));
        if (count < total_size || crc16(whole, rules_.crc_seed) != 0 ||
            !std::ranges::equal(whole.first(reply.header.size()), reply.header)) {
            port_.discard_input();
            return {};
        }
        const ByteView data = whole.subspan(reply.header.size(), reply.data_size);
        replies.emplace_back(data.begin(), data.end());
        rest = rest.subspan(whole.size());
    }
    --unanswered_;
    return replies;
}

}  // namespace cellkeeper
