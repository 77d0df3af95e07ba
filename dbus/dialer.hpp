#pragma once

#include <expected>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "dbus/compat.hpp"
#include "dbus/names.hpp"

namespace cellkeeper::dbus {

/// One attempt to connect. It has a thread of its own, because sdbus-c++ waits for the handshake,
/// and a socket may listen long before the bus answers on it.
class Dialer {
public:
    /// The error is the cause, in a few words.
    using Outcome = std::expected<std::unique_ptr<sdbus::IConnection>, std::string>;

    /// `on_outcome` is called on that thread.
    Dialer(BusKind kind, std::function<void()> on_outcome);
    /// Leaves the thread to end by itself.
    ~Dialer();
    Dialer(const Dialer&) = delete;
    Dialer& operator=(const Dialer&) = delete;

    [[nodiscard]] std::optional<Outcome> take_outcome();

private:
    struct Attempt;

    std::shared_ptr<Attempt> attempt_;
};

}  // namespace cellkeeper::dbus
