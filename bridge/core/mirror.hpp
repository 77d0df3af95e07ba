#pragma once

#include <set>

#include "bridge/core/calls.hpp"
#include "bridge/core/limit_hold.hpp"
#include "bridge/core/properties.hpp"

namespace cellkeeper::bridge {

/// Follows the daemon's signals, and passes its packs and banks on to the outlets. It outlasts the
/// daemon and the bus: while either is away or silent, they are unavailable and their limits held.
class Mirror {
public:
    /// Of several mirrors, only one needs to log the daemon's coming and going.
    enum class Voice { logs, quiet };

    Mirror(Loop& loop, BusKind kind, Voice voice = Voice::logs);

    /// Before the loop runs. The outlet must last for as long as it does.
    void add(Outlet& outlet) { outlets_.push_back(&outlet); }

    [[nodiscard]] const Packs& packs() const { return packs_; }
    [[nodiscard]] const Packs& banks() const { return banks_; }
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
    void forget_missing(Packs& shown);
    void expire_holds();

    Loop& loop_;
    BusKind kind_;
    Voice voice_;
    std::vector<Outlet*> outlets_;
    Packs packs_;
    Packs banks_;
    std::map<std::string, LimitHold> holds_;
    std::map<std::string, Properties> live_;
    std::set<std::string> changed_;

    std::string owner_;  ///< the daemon's unique name, while it answers
    Instant fetch_at_;
    bool asking_ = false;
    bool absence_logged_ = false;

    Timer tick_{loop_, [this] { tend(); }};
    Timer gather_{loop_, [this] { publish_changed(); }};
    Timer expiry_{loop_, [this] { expire_holds(); }};
    DbusConnection bus_;
};

}  // namespace cellkeeper::bridge
