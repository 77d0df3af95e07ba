#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "daemon/api/changes.hpp"
#include "daemon/api/connection.hpp"
#include "daemon/packs/bank.hpp"

namespace cellkeeper::api {

/// A pack or a bank on one connection. Any call may throw sdbus::Error.
class BusObject {
public:
    virtual ~BusObject() = default;

    /// Takes the latest status. Clients read that from then on.
    void refresh();
    /// Announces the object, or else signals what has changed since the last call, once per
    /// interface.
    void send_signals();
    void announce_removal() { object_->emitInterfacesRemovedSignal(); }

protected:
    BusObject(Connection& connection, const std::string& path)
        : object_(dbus::make_object(connection.bus(), path)) {}

    [[nodiscard]] sdbus::IObject& object() { return *object_; }

    /// Their signals go out in the order of these calls.
    template <typename Interface>
    void publish(Interface& interface, const char* name) {
        interfaces_.push_back({name, [&interface] { return interface.refresh(); }, {}});
    }

private:
    struct Published {
        const char* name;
        std::function<Changes()> refresh;
        Changes unsent;
    };

    std::unique_ptr<sdbus::IObject> object_;
    std::vector<Published> interfaces_;
    Instant release_at_;
    bool is_announced_ = false;
};

std::unique_ptr<BusObject> make_bus_object(Connection& connection, Pack& pack);
std::unique_ptr<BusObject> make_bus_object(Connection& connection, const Bank& bank);

}  // namespace cellkeeper::api
