#pragma once

#include <algorithm>
#include <optional>

#include <poll.h>

#include "core/clock.hpp"
#include "core/file_descriptor.hpp"

namespace cellkeeper {

/// What the main thread sleeps on: signals, the packs' threads and the bus.
class Events {
public:
    struct Wait {
        pollfd descriptor{.fd = -1};  ///< a negative one is ignored
        Instant until = Instant::max();

        [[nodiscard]] Wait or_until(Instant other) const {
            return {descriptor, std::min(until, other)};
        }
    };

    /// Blocks the signals that it takes, so it must exist before any other thread does.
    Events();

    /// From any thread.
    void wake() const;

    /// Returns the signal that came, if one did.
    [[nodiscard]] std::optional<int> wait(const Wait& wait) const;

private:
    FileDescriptor signals_;
    FileDescriptor wakeups_;
};

}  // namespace cellkeeper
