#pragma once

#include <memory>
#include <optional>
#include <string>

#include "daemon/api/backlog.hpp"
#include "daemon/api/callers.hpp"
#include "daemon/api/slot.hpp"
#include "daemon/linux/events.hpp"
#include "dbus/compat.hpp"

namespace cellkeeper::api {

/// One connection to the bus. No call waits for the bus, and any may throw sdbus::Error.
class Connection {
public:
    explicit Connection(std::unique_ptr<sdbus::IConnection> bus);
    /// Drops what is still unsent.
    ~Connection();

    [[nodiscard]] sdbus::IConnection& bus() { return *bus_; }
    [[nodiscard]] Callers& callers() { return callers_; }
    [[nodiscard]] Backlog& backlog() { return backlog_; }

    /// `take_over` is for when the name belongs to a jammed connection of ours.
    void ask_for_name(bool take_over);
    [[nodiscard]] bool has_name() const { return has_name_; }
    /// Why the name is not to be had.
    [[nodiscard]] const std::optional<std::string>& refusal() const { return refusal_; }

    /// Sends or handles one message. It handles none while the backlog is full.
    void work(Instant now);
    [[nodiscard]] Events::Wait next_wait(Instant now);

private:
    /// Returns sd-bus's result, since its callbacks must not throw.
    [[nodiscard]] int request_name(bool take_over);
    static int take_name_reply(sd_bus_message* reply, void* context, sd_bus_error* error);
    [[nodiscard]] bool ask_who_has_name();
    static int take_owner_reply(sd_bus_message* reply, void* context, sd_bus_error* error);

    std::unique_ptr<sdbus::IConnection> bus_;
    std::unique_ptr<sdbus::IObject> manager_;
    sd_bus* raw_;
    Callers callers_;
    Backlog backlog_;
    Slot name_request_;
    Slot owner_request_;
    bool is_taking_over_ = false;
    bool has_name_ = false;
    std::optional<std::string> refusal_;
};

}  // namespace cellkeeper::api
