#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <string>
#include <thread>

#include <systemd/sd-bus.h>

#include "private_bus.hpp"

namespace cellkeeper::test {

struct Call {
    std::string interface;
    std::string member;
    std::function<void(sd_bus_message*)> append_arguments = [](sd_bus_message*) {};
    std::string path = "/org/cellkeeper/Bms1/pack/garage";
};

/// For calls that are too large or too many for busctl.
class BusClient {
public:
    explicit BusClient(const PrivateBus& bus);

    /// "name: message" of the error; empty if the call succeeds.
    std::string error_of(const Call& call);

    /// Returns once the bus has passed the call on, without waiting for its reply.
    void deliver(const Call& call);

    /// Asks for all the daemon's signals, and leaves them unread.
    void subscribe();

    /// Keeps as many calls under way as the bus allows, until asked to stop.
    void flood(const std::function<Call(unsigned number)>& next, const std::stop_token& stop);

    std::atomic<unsigned> accepted = 0;
    std::atomic<unsigned> refused = 0;

private:
    using Message = std::unique_ptr<sd_bus_message, decltype(&sd_bus_message_unref)>;

    Message compose(const Call& call);

    std::unique_ptr<sd_bus, decltype(&sd_bus_close_unref)> bus_;
};

/// A client that floods the daemon for as long as this lives.
struct Flood {
    Flood(const PrivateBus& bus, const std::function<Call(unsigned number)>& next)
        : client(bus), thread([this, next](const auto& stop) { client.flood(next, stop); }) {}

    /// Once every call has its answer.
    void end() {
        thread.request_stop();
        thread.join();
    }

    BusClient client;
    std::jthread thread;
};

}  // namespace cellkeeper::test
