#pragma once

#include <deque>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include <linux/can.h>

#include "core/clock.hpp"
#include "core/file_descriptor.hpp"

namespace cellkeeper::test {

/// A CAN interface and the bus behind it, on a Unix socket. As in the kernel, a frame that nobody
/// acknowledges waits in a queue, and each frame is echoed once it is on the wire.
class StandInCan {
public:
    struct Seen {
        std::string text;  ///< "351 14 02 ..."
        Duration waited;
    };

    explicit StandInCan(const std::string& path);

    void set_acknowledged(bool is_acknowledged);
    /// Drops the queue, as a controller's restart does.
    void go_bus_off();
    void send_from_inverter();

    /// All that has reached the wire since the last call.
    std::vector<Seen> take();

private:
    void serve(const std::stop_token& stop);
    void write_to_client(const can_frame& frame) const;

    FileDescriptor listener_;
    std::mutex mutex_;
    FileDescriptor client_;
    bool is_acknowledged_ = true;
    std::deque<std::pair<can_frame, Instant>> queue_;
    std::vector<Seen> seen_;
    std::jthread thread_;
};

}  // namespace cellkeeper::test
