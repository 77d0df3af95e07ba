#include "bridge/can/sender.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>
#include <linux/can.h>
#include <linux/can/error.h>
#include <sys/epoll.h>

namespace cellkeeper::bridge::can {
namespace {

constexpr Duration round_interval = 1s;
constexpr Duration shortest_round = 100ms;
constexpr Duration acknowledge_patience = 1500ms;
/// Some inverters pause for over five seconds.
constexpr Duration inverter_patience = 15s;
constexpr unsigned most_frames_per_wake = 64;

bool is_from_an_inverter(const Frame& frame) {
    return frame.id >= 0x300 && frame.id <= 0x30F;
}

bool is_passing(std::error_code error) {
    return error == std::errc::resource_unavailable_try_again ||
           error == std::errc::no_buffer_space || error == std::errc::interrupted;
}

}  // namespace

Sender::Sender(Loop& loop, std::string interface, Source source, Observer observer)
    : loop_(loop),
      interface_(std::move(interface)),
      source_(std::move(source)),
      observer_(std::move(observer)) {
    next_round_.start(shortest_round);
}

void Sender::hurry() {
    next_round_.start(std::max<Duration>(began_at_ + shortest_round - steady_now(), 0s));
}

void Sender::begin_round() {
    began_at_ = steady_now();
    next_round_.start(round_interval);
    if (!socket_) {
        open();
    }
    const auto frames = source_();
    if (socket_ && frames) {
        round_.assign(frames->begin(), frames->end());
        is_opening_ = true;
        unanswered_since_ = unanswered_since_.value_or(began_at_);
        send_next();
    }
    report(frames ? "" : frames.error());
}

void Sender::open() {
    try {
        socket_.emplace(interface_);
        watch_.emplace(loop_, socket_->descriptor(), EPOLLIN, [this] { receive(); });
        awaits_echoes_ = socket_->echoes();
    } catch (const std::system_error& error) {
        close(error.code().message());
    }
}

void Sender::close(const std::string& cause) {
    watch_.reset();
    socket_.reset();
    round_.clear();
    unanswered_since_.reset();
    is_bus_off_ = false;
    closed_because_ = cause;
}

void Sender::send_next() {
    for (; !round_.empty(); round_.pop_front()) {
        if (const std::error_code error = socket_->send(round_.front())) {
            // A full queue holds nothing but openings, unless there are no echoes to wait for.
            round_.resize(is_opening_ && awaits_echoes_ ? 1 : 0);
            if (!is_passing(error)) {
                close(error.message());
            }
            return;
        }
        if (awaits_echoes_) {
            return;
        }
    }
    unanswered_since_.reset();
}

void Sender::receive() {
    for (unsigned count = 0; socket_ && count < most_frames_per_wake; ++count) {
        const auto frame = socket_->receive();
        if (frame) {
            take(*frame);
        } else if (is_passing(frame.error())) {
            return;
        } else {
            close(frame.error().message());
        }
    }
}

void Sender::take(const Frame& frame) {
    if ((frame.id & CAN_ERR_FLAG) != 0) {
        is_bus_off_ = is_bus_off_ || (frame.id & CAN_ERR_BUSOFF) != 0;
    } else if (is_from_an_inverter(frame)) {
        inverter_heard_at_ = steady_now();
    } else if (!round_.empty() && frame == round_.front()) {
        take_echo();
    } else if (frame.id == opening_id) {
        awaits_echoes_ = true;
    }
}

void Sender::take_echo() {
    is_bus_off_ = false;
    unanswered_since_.reset();
    if (std::exchange(is_opening_, false)) {
        // The opening may have waited for most of a second.
        const auto frames = source_().value_or(std::vector<Frame>(1));
        round_.assign(frames.begin(), frames.end());
    }
    round_.pop_front();
    send_next();
}

void Sender::report(const std::string& silence) {
    const Instant now = steady_now();
    CanStatus status{
        .state = "sending",
        .hears_inverter = inverter_heard_at_ && now - *inverter_heard_at_ < inverter_patience};
    if (!socket_) {
        status.state = "no-interface";
        status.problem = fmt::format("cannot use {}: {}", interface_, closed_because_);
    } else if (!silence.empty()) {
        status.state = "silent";
        status.problem = silence;
    } else if (is_bus_off_) {
        status.state = "bus-off";
        status.problem =
            "the controller has left the bus; check the wiring, the bit rate and restart-ms";
    } else if (unanswered_since_ && now - *unanswered_since_ > acknowledge_patience) {
        status.state = "no-acknowledge";
        status.problem =
            "nothing acknowledges our frames; check the inverter, the cable and the bit rate";
    }
    observer_(status);
}

}  // namespace cellkeeper::bridge::can
