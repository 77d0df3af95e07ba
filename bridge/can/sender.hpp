#pragma once

#include <deque>
#include <expected>
#include <functional>
#include <optional>

#include "bridge/can/can_socket.hpp"
#include "bridge/core/can_status.hpp"
#include "bridge/core/loop.hpp"

namespace cellkeeper::bridge::can {

/// Sends a round of frames each second, and outlasts whatever happens to the interface.
///
/// The kernel keeps a frame that nobody acknowledges and sends it later, when it may no longer be
/// true. So only one frame is under way at a time, and each round opens with one that never
/// changes.
class Sender {
public:
    /// The frames as of now, or why there are none.
    using Source = std::function<std::expected<std::vector<Frame>, std::string>()>;
    /// Gets the state, the problem and whether an inverter is heard, once a round.
    using Observer = std::function<void(const CanStatus&)>;

    Sender(Loop& loop, std::string interface, Source source, Observer observer);

    /// Begins the next round now, or nearly.
    void hurry();

private:
    void begin_round();
    void open();
    void close(const std::string& cause);
    void send_next();
    void receive();
    void take(const Frame& frame);
    void take_echo();
    void report(const std::string& silence);

    Loop& loop_;
    std::string interface_;
    Source source_;
    Observer observer_;

    std::optional<CanSocket> socket_;
    std::optional<Watch> watch_;
    std::string closed_because_;
    bool awaits_echoes_ = false;

    std::deque<Frame> round_;  ///< the first is under way
    bool is_opening_ = false;
    Instant began_at_;
    std::optional<Instant> unanswered_since_;
    bool is_bus_off_ = false;
    std::optional<Instant> inverter_heard_at_;

    Timer next_round_{loop_, [this] { begin_round(); }};
};

}  // namespace cellkeeper::bridge::can
