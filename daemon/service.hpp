#pragma once

#include <list>
#include <optional>

#include "bus/server.hpp"
#include "config_file.hpp"
#include "events.hpp"
#include "options.hpp"
#include "pack.hpp"
#include "service/supervisor.hpp"

namespace cellkeeper {

/// The main thread: it starts and stops packs, and passes their news to D-Bus and systemd.
class Service {
public:
    /// Throws ConfigError, or std::runtime_error if a device or the bus name is someone else's;
    /// nothing has been sent to any chip by then.
    explicit Service(Options options);

    /// Until told to stop. Returns the exit code.
    int run();

private:
    Pack& add_pack(const PackConfig& config, const Config& whole);
    void retire(std::list<Pack>::iterator pack);
    void publish_news(Instant now);
    [[nodiscard]] Instant first_overdue() const;
    void reload();
    void finish_reload();
    void await_retirement();
    int shut_down();

    Options options_;
    Events events_;
    Supervisor supervisor_;
    RunningConfig running_config_;
    std::list<Pack> packs_;
    std::list<Pack> retiring_;            ///< off the bus, and stopping their bleeders
    std::optional<ConfigFile> reloaded_;  ///< its new packs wait for the retiring ones' devices
    bus::Server server_;
};

}  // namespace cellkeeper
