#pragma once

#include <optional>

#include <poll.h>

#include "core/clock.hpp"
#include "core/file_descriptor.hpp"

namespace cellkeeper {

/// What the main thread sleeps on: signals, the packs' threads and the bus.
class Events {
public:
    /// Blocks the signals that it takes, so it must exist before any other thread does.
    Events();

    /// From any thread.
    void wake() const;

    /// Returns the signal that came, if one did. A negative descriptor in `bus` is ignored.
    [[nodiscard]] std::optional<int> wait(pollfd bus, Duration timeout) const;

private:
    FileDescriptor signals_;
    FileDescriptor wakeups_;
};

}  // namespace cellkeeper
