#pragma once

#include <list>
#include <memory>

#include <systemd/sd-bus.h>

#include "core/clock.hpp"
#include "daemon/packs/caller.hpp"

namespace cellkeeper::api {

/// Asks the bus who has made a call, without waiting for the answer: ":1.42 (uid 1000, pid 812)".
/// If none comes within a second, the caller goes by its bus name alone.
class Callers {
public:
    explicit Callers(sd_bus* bus) : bus_(bus) {}
    ~Callers() { give_up_by(Instant::max()); }
    Callers(const Callers&) = delete;
    Callers& operator=(const Callers&) = delete;

    /// Of the call that is being handled. Ask before replying, while the caller is still there.
    [[nodiscard]] Caller current();

    /// Ends the look-ups that are overdue by then. Returns when the next one will be.
    Instant give_up_by(Instant now);

private:
    struct Lookup;

    sd_bus* bus_;
    std::list<std::shared_ptr<Lookup>> lookups_;  ///< oldest first; the bus never reuses a name
};

}  // namespace cellkeeper::api
