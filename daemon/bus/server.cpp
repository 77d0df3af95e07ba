#include "bus/server.hpp"

#include <fmt/core.h>

#include "bus/balancer_interface.hpp"
#include "bus/gauge_interface.hpp"
#include "bus/limits_interface.hpp"
#include "bus/pack_interface.hpp"
#include "bus/policy_interface.hpp"
#include "bus/size_limit.hpp"
#include "dbus/names.hpp"
#include "service/journal.hpp"

namespace cellkeeper::bus {
namespace {

constexpr Duration reconnect_interval = 1s;

std::string explain(const sdbus::Error& error, BusKind kind) {
    const std::string& name = error.getName();
    if (name.ends_with(".FileExists")) {
        return fmt::format("{} is taken: is cellkeeperd already running?", dbus::service_name);
    }
    if (name.ends_with(".AccessDenied")) {
        return fmt::format(
            "not allowed to own {}: install the bus policy, and run as root or as "
            "user cellkeeper",
            dbus::service_name);
    }
    return fmt::format("cannot connect to the {} bus: {}",
                       kind == BusKind::system ? "system" : "session", error.getMessage());
}

}  // namespace

struct Server::Connection {
    std::unique_ptr<sdbus::IConnection> bus;
    std::unique_ptr<sdbus::IObject> manager = make_manager(*bus, dbus::manager_path);
};

class Server::PackObject {
public:
    PackObject(sdbus::IConnection& bus, Pack& pack)
        : object_(dbus::make_object(bus, dbus::pack_path_prefix + pack.config().name)),
          pack_(*object_, pack),
          balancer_(*object_, pack),
          gauge_(*object_, pack),
          limits_(*object_, pack),
          policy_(*object_, pack) {
        dbus::finish_object(*object_);
    }

    [[nodiscard]] sdbus::IObject& object() { return *object_; }

    void announce() {
        pack_.refresh().emit(*object_, PackInterface::INTERFACE_NAME);
        balancer_.refresh().emit(*object_, BalancerInterface::INTERFACE_NAME);
        gauge_.refresh().emit(*object_, GaugeInterface::INTERFACE_NAME);
        limits_.refresh().emit(*object_, LimitsInterface::INTERFACE_NAME);
        policy_.refresh().emit(*object_, PolicyInterface::INTERFACE_NAME);
    }

private:
    std::unique_ptr<sdbus::IObject> object_;
    PackInterface pack_;
    BalancerInterface balancer_;
    GaugeInterface gauge_;
    LimitsInterface limits_;
    PolicyInterface policy_;
};

Server::Server(BusKind kind) : kind_(kind) {}

Server::~Server() = default;

template <typename Action>
void Server::while_connected(const Action& action) {
    try {
        if (connection_) {
            action();
        }
    } catch (const sdbus::Error& error) {
        journal::warning(fmt::format("lost the bus ({}); balancing goes on", error.getMessage()));
        disconnect();
    }
}

void Server::connect() {
    try {
        connection_ = std::make_unique<Connection>(Connection{open_bus(kind_)});
        limit_call_size(dbus::raw_bus(*connection_->manager));
        for (auto& [pack, object] : objects_) {
            object = std::make_unique<PackObject>(*connection_->bus, *pack);
        }
        dbus::own_name(*connection_->bus, dbus::service_name);
        for (auto& [pack, object] : objects_) {
            object->object().emitInterfacesAddedSignal();
        }
    } catch (const sdbus::Error& error) {
        disconnect();
        throw std::runtime_error(explain(error, kind_));
    }
}

void Server::add(Pack& pack) {
    auto& object = objects_[&pack];
    while_connected([&] {
        object = std::make_unique<PackObject>(*connection_->bus, pack);
        object->object().emitInterfacesAddedSignal();
    });
}

void Server::remove(Pack& pack) {
    while_connected([&] { objects_.at(&pack)->object().emitInterfacesRemovedSignal(); });
    objects_.erase(&pack);
}

void Server::announce(Pack& pack) {
    while_connected([&] { objects_.at(&pack)->announce(); });
}

void Server::work(Instant now) {
    while_connected([&] { dbus::dispatch_one(*connection_->bus); });
    if (connection_ || now < reconnect_at_) {
        return;
    }
    try {
        connect();
        journal::info("back on the bus");
    } catch (const std::runtime_error&) {
        reconnect_at_ = now + reconnect_interval;
    }
}

Server::Wait Server::next_wait(Instant now) {
    Wait wait{.timeout = reconnect_at_ - now};
    while_connected([&] { wait = wait_for(*connection_->bus); });
    return wait;
}

void Server::disconnect() {
    for (auto& [pack, object] : objects_) {
        object.reset();
    }
    connection_.reset();
}

}  // namespace cellkeeper::bus
