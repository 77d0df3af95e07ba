#pragma once

#include "daemon/api/server.hpp"
#include "daemon/linux/events.hpp"
#include "daemon/linux/linux_platform.hpp"
#include "daemon/options.hpp"
#include "daemon/packs/roster.hpp"
#include "service/supervisor.hpp"

namespace cellkeeper {

/// The main thread's loop, between the packs, D-Bus, signals and systemd. It feeds the watchdog, so
/// it waits for nothing but its next event.
class Service {
public:
    /// Throws ConfigError, or std::runtime_error if a device is someone else's.
    explicit Service(const Options& options);

    /// Until told to stop. Returns the exit code. Throws std::runtime_error if there is no bus or
    /// the name is someone else's; nothing has been sent to any chip by then.
    int run();

private:
    [[nodiscard]] bool await_bus();
    Roster::Ending serve();
    Instant report_to_systemd();
    void take(int signal);

    Events events_;
    LinuxPlatform platform_{&events_};
    Supervisor supervisor_;
    api::Server server_;
    Roster roster_;
    bool is_reloading_ = false;
    bool is_stopping_ = false;
};

}  // namespace cellkeeper
