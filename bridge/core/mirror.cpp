#include "bridge/core/mirror.hpp"

#include <algorithm>
#include <system_error>

#include <fmt/core.h>

#include "dbus/names.hpp"
#include "service/journal.hpp"

namespace cellkeeper::bridge {
namespace {

constexpr Duration retry_interval = 1s;
/// The daemon marks stale readings itself, so only its own silence needs watching.
constexpr Duration ping_after = 2s;
constexpr Duration answer_timeout = 3s;
/// How long to wait for that last signal before a change is published without it.
constexpr Duration gather_time = 10ms;
/// The daemon also removes its packs as it stops, and for a moment on a reload.
constexpr Duration removal_patience = 10s;

/// A poll's signals come one after the other.
bool is_last_of_a_poll(std::string_view interface) {
    return interface == "org.cellkeeper.Bms1.Pack" || interface == "org.cellkeeper.Bms1.Bank";
}

/// Of a pack or a bank, which never share one. Empty for any other object.
std::string name_at(std::string_view path) {
    for (const std::string_view prefix : {dbus::pack_path_prefix, dbus::bank_path_prefix}) {
        if (path.starts_with(prefix)) {
            return std::string(path.substr(prefix.size()));
        }
    }
    return {};
}

std::string_view read_path(sd_bus_message* message) {
    const char* path = "";
    checked(::sd_bus_message_read(message, "o", &path), "read the daemon's message");
    return path;
}

std::string sender_of(sd_bus_message* message) {
    const char* sender = ::sd_bus_message_get_sender(message);
    return sender != nullptr ? sender : "";
}

}  // namespace

Mirror::Mirror(Loop& loop, BusKind kind, Voice voice) : loop_(loop), kind_(kind), voice_(voice) {
    tick_.start(0s);
}

/// It runs only when something is due, so never while the daemon's signals keep coming.
void Mirror::tend() {
    try {
        if (!bus_ || ::sd_bus_is_open(bus_.get()) <= 0) {
            connect();
        }
        if (!asking_) {
            steady_now() >= fetch_at_ ? fetch() : ping();
        }
    } catch (const std::system_error& error) {
        lose_daemon(error.what());
    }
}

void Mirror::note_sign_of_life() {
    tick_.start(std::clamp<Duration>(fetch_at_ - steady_now(), 0s, ping_after));
}

void Mirror::connect() {
    if (std::exchange(bus_, nullptr)) {
        lose_daemon("the bus has gone");
    }
    asking_ = false;
    bus_ = connect_bus(kind_, loop_);
    on_disconnection(loop_, bus_.get(), [this] { lose_daemon("the bus has gone"); });
    follow("PropertiesChanged", &Mirror::take_changed);
    follow("InterfacesAdded", &Mirror::take_added);
    follow("InterfacesRemoved", &Mirror::take_removed);
    add_match(loop_, bus_.get(),
              fmt::format(
                  "type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0='{}'",
                  dbus::service_name),
              [this](sd_bus_message* signal) {
                  if (sender_of(signal) == "org.freedesktop.DBus") {
                      lose_daemon("it has left the bus");
                      tick_.start(0s);
                  }
              });
}

void Mirror::follow(const char* member, void (Mirror::*take)(sd_bus_message*)) {
    add_match(loop_, bus_.get(),
              fmt::format("type='signal',sender='{}',member='{}'", dbus::service_name, member),
              [this, take](sd_bus_message* signal) {
                  // A signal that is addressed to us gets here whoever sent it.
                  if (!owner_.empty() && sender_of(signal) == owner_) {
                      (this->*take)(signal);
                      note_sign_of_life();
                  }
              });
}

void Mirror::ask(const char* interface, const char* member, OnMessage on_answer) {
    const Message call = new_call(bus_.get(), dbus::manager_path, interface, member);
    send_call(loop_, call, answer_timeout,
              [this, on_answer = std::move(on_answer)](sd_bus_message* reply) {
                  asking_ = false;
                  if (const sd_bus_error* error = ::sd_bus_message_get_error(reply)) {
                      lose_daemon(error->name);
                  } else {
                      on_answer(reply);
                      note_sign_of_life();
                  }
              });
    asking_ = true;
}

void Mirror::fetch() {
    ask("org.freedesktop.DBus.ObjectManager", "GetManagedObjects",
        [this](sd_bus_message* reply) { take_objects(reply); });
}

void Mirror::ping() {
    ask("org.freedesktop.DBus.Peer", "Ping", [](sd_bus_message* /*reply*/) {});
}

void Mirror::take_objects(sd_bus_message* reply) {
    if (std::exchange(owner_, sender_of(reply)).empty() && voice_ == Voice::logs) {
        journal::info("following cellkeeperd");
    }
    fetch_at_ = Instant::max();
    absence_logged_ = false;

    live_.clear();
    ::sd_bus_message_enter_container(reply, 'a', "{oa{sa{sv}}}");
    while (::sd_bus_message_enter_container(reply, 'e', "oa{sa{sv}}") > 0) {
        take_added(reply);
        ::sd_bus_message_exit_container(reply);
    }
    forget_missing(packs_);
    forget_missing(banks_);
}

void Mirror::forget_missing(Packs& shown) {
    for (auto next = shown.begin(); next != shown.end();) {
        const std::string name = (next++)->first;
        const auto live = live_.find(name);
        if (live == live_.end() || live->second.is_bank() != (&shown == &banks_)) {
            shown.erase(name);
            holds_.erase(name);
            for (Outlet* outlet : outlets_) {
                outlet->forget(name);
            }
        }
    }
}

void Mirror::take_added(sd_bus_message* signal) {
    const std::string_view path = read_path(signal);
    const std::string name = name_at(path);
    Properties properties(name, path.starts_with(dbus::bank_path_prefix));
    properties.read_interfaces(signal);
    if (!name.empty()) {
        live_.insert_or_assign(name, std::move(properties));
        note_change(name);
    }
}

void Mirror::take_removed(sd_bus_message* signal) {
    const std::string name = name_at(read_path(signal));
    live_.erase(name);
    note_change(name);
    fetch_at_ = steady_now() + removal_patience;
}

void Mirror::take_changed(sd_bus_message* signal) {
    if (const auto pack = live_.find(name_at(::sd_bus_message_get_path(signal)));
        pack != live_.end()) {
        if (is_last_of_a_poll(pack->second.read_interface(signal))) {
            publish(pack->first);
        } else {
            note_change(pack->first);
        }
    }
}

void Mirror::lose_daemon(const std::string& cause) {
    if (!std::exchange(absence_logged_, true) && voice_ == Voice::logs) {
        journal::warning(fmt::format("waiting for cellkeeperd ({})", cause));
    }
    owner_.clear();
    fetch_at_ = {};
    tick_.start(retry_interval);
    for (const auto& [name, properties] : std::exchange(live_, {})) {
        note_change(name);
    }
}

void Mirror::note_change(const std::string& name) {
    changed_.insert(name);
    if (!gather_.is_running()) {
        gather_.start(gather_time);
    }
}

void Mirror::publish_changed() {
    for (const std::string& name : std::exchange(changed_, {})) {
        publish(name);
    }
}

void Mirror::publish(const std::string& name) {
    if (changed_.erase(name) > 0 && changed_.empty()) {
        gather_.stop();
    }
    const auto live = live_.find(name);
    const bool is_bank = live != live_.end() ? live->second.is_bank() : banks_.contains(name);
    Packs& shown = is_bank ? banks_ : packs_;
    if (live != live_.end()) {
        live->second.copy_to(shown[name]);
    } else if (shown.contains(name)) {
        shown[name] = unavailable(shown[name]);
    } else {
        return;
    }
    LimitHold& hold = holds_[name];
    hold.apply_to(shown[name], steady_now());
    if (hold.next_expiry() != Instant::max()) {
        expiry_.start(0s);
    }
    for (Outlet* outlet : outlets_) {
        outlet->show(shown[name]);
    }
}

void Mirror::expire_holds() {
    const Instant now = steady_now();
    Instant next = Instant::max();
    for (const auto& [name, hold] : holds_) {
        if (hold.next_expiry() <= now) {
            note_change(name);
        } else {
            next = std::min(next, hold.next_expiry());
        }
    }
    if (next != Instant::max()) {
        expiry_.start(next - now);
    }
}

}  // namespace cellkeeper::bridge
