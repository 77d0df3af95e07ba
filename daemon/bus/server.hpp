#pragma once

#include <map>
#include <memory>

#include <poll.h>

#include "core/clock.hpp"
#include "options.hpp"

namespace cellkeeper {
class Pack;
}

namespace cellkeeper::bus {

/// The packs on D-Bus. Losing the bus is no error here: the control loops go on, and the server
/// connects again and exports the same packs.
class Server {
public:
    explicit Server(BusKind kind);
    ~Server();

    /// Exports the packs added so far, then takes the name. Throws std::runtime_error.
    void connect();

    /// A pack must stay alive until it has been removed.
    void add(Pack& pack);
    void remove(Pack& pack);

    /// Signals what a poll has changed, once per interface.
    void announce(Pack& pack);

    /// Answers a message or tries to connect again, as is due.
    void work(Instant now);

    struct Wait {
        pollfd descriptor{.fd = -1};
        Duration timeout = Duration::max();
    };
    [[nodiscard]] Wait next_wait(Instant now);

private:
    struct Connection;
    class PackObject;

    template <typename Action>
    void while_connected(const Action& action);
    void disconnect();

    BusKind kind_;
    std::unique_ptr<Connection> connection_;
    std::map<Pack*, std::unique_ptr<PackObject>> objects_;  ///< null while disconnected
    Instant reconnect_at_;
};

}  // namespace cellkeeper::bus
