#pragma once

#include <set>

#include "bridge/core/daemon.hpp"
#include "bridge/web/connection.hpp"

namespace cellkeeper::bridge {

/// Server-sent events. A stream notes only what it has missed, and gets the state of the moment
/// when its client can take more, so nothing queues up.
class EventStreams {
public:
    EventStreams(Loop& loop, const Daemon& daemon, bool writable);

    /// Or refuses, if there are too many.
    void open(Connection& connection);
    void send_pack(const std::string& name);
    void send_all_packs();

private:
    struct Stream {
        Connection& connection;  ///< which owns this
        bool lacks_all = true;
        bool lacks_ping = false;
        std::set<std::string> lacks;
    };

    void update_each(const std::function<void(Stream&)>& update);
    void follow_daemon();
    void tick();
    std::string catch_up(Stream& stream);

    const Daemon& daemon_;
    bool writable_;
    bool daemon_answered_ = false;
    std::vector<std::weak_ptr<Stream>> streams_;
    std::map<std::string, std::string> pack_events_;  ///< written once for all streams
    unsigned ticks_ = 0;
    Timer tick_;
};

}  // namespace cellkeeper::bridge
