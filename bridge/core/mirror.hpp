#pragma once

#include <set>

#include "bridge/core/calls.hpp"
#include "bridge/core/properties.hpp"

namespace cellkeeper::bridge {

/// Follows the daemon's signals, and passes its packs on to the outlets. It outlasts the daemon
/// and the bus: while either is away or silent, the packs are unavailable.
class Mirror {
public:
    Mirror(Loop& loop, BusKind kind);

    /// Before the loop runs. The outlet must last for as long as it does.
    void add(Outlet& outlet) { outlets_.push_back(&outlet); }

    [[nodiscard]] const Packs& packs() const { return packs_; }
    /// Null unless the daemon answers.
    [[nodiscard]] sd_bus* bus() const { return owner_.empty() ? nullptr : bus_.get(); }

private:
    void tend();
    void note_sign_of_life();
    void connect();
    void follow(const char* member, void (Mirror::*take)(sd_bus_message*));
    void ask(const char* interface, const char* member, OnMessage on_answer);
    void fetch();
    void ping();
    void take_objects(sd_bus_message* reply);
    void take_added(sd_bus_message* signal);
    void take_removed(sd_bus_message* signal);
    void take_changed(sd_bus_message* signal);
    void lose_daemon(const std::string& cause);
    void note_change(const std::string& name);
    void publish_changed();
    void publish(const std::string& name);

    Loop& loop_;
    BusKind kind_;
    std::vector<Outlet*> outlets_;
    Packs packs_;
    std::map<std::string, Properties> live_;
    std::set<std::string> changed_;

    std::string owner_;  ///< the daemon's unique name, while it answers
    Instant fetch_at_;
    bool asking_ = false;
    bool absence_logged_ = false;

    Timer tick_{loop_, [this] { tend(); }};
    Timer gather_{loop_, [this] { publish_changed(); }};
    DbusConnection bus_;
};

}  // namespace cellkeeper::bridge
