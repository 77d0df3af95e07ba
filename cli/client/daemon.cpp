#include "cli/client/daemon.hpp"

#include <future>
#include <utility>

#include <fmt/core.h>

#include "cli/client/decode.hpp"
#include "core/clock.hpp"
#include "dbus/compat.hpp"
#include "dbus/dialer.hpp"
#include "dbus/names.hpp"

namespace cellkeeper::cli {
namespace {

// A read is answered from memory; a change waits for the disk, which may be a busy SD card.
constexpr auto read_timeout = 3s;
constexpr auto change_timeout = 25s;

constexpr auto bus_driver = "org.freedesktop.DBus";

using Properties = std::map<std::string, sdbus::Variant>;
using Interfaces = std::map<std::string, Properties>;

std::string interface_prefix() {
    return std::string(dbus::service_name) + '.';
}

Pack decode_pack(std::string name, const Interfaces& interfaces) {
    Pack pack{.name = std::move(name)};
    const std::string prefix = interface_prefix();
    for (const auto& [interface, properties] : interfaces) {
        if (!interface.starts_with(prefix)) {
            continue;
        }
        Record& fields = pack.interfaces[interface.substr(prefix.size())];
        for (const auto& [property, variant] : properties) {
            fields.push_back({property, decode(variant)});
        }
    }
    return pack;
}

std::unique_ptr<sdbus::IConnection> connect_to(BusKind bus) {
    std::promise<void> ended;
    const std::future<void> ending = ended.get_future();
    dbus::Dialer dialer(bus, [&] { ended.set_value(); });
    ending.wait_for(read_timeout);
    auto outcome = dialer.take_outcome().value_or(std::unexpected("it does not answer"));
    if (!outcome) {
        throw Failure(
            Cause::unavailable,
            fmt::format(
                "cannot reach the {} bus: {}; check {}", name_of(bus), outcome.error(),
                bus == BusKind::system ? "systemctl status dbus" : "DBUS_SESSION_BUS_ADDRESS"));
    }
    return std::move(*outcome);
}

}  // namespace

struct Daemon::Link {
    BusKind bus;
    std::unique_ptr<sdbus::IConnection> connection;
    std::function<void()> on_change;
    sdbus::Slot owner_match;
    sdbus::Slot packs_match;

    template <typename Action>
    auto explained(Action action) const {
        try {
            return action();
        } catch (const sdbus::Error& error) {
            throw explain_bus_error(bus, error.getName(), error.getMessage());
        }
    }

    [[nodiscard]] sdbus::Slot match(const std::string& rule) const {
        return explained([&] {
            return dbus::add_match(*connection, "type='signal'," + rule,
                                   [this](const sdbus::Message& /*signal*/) { on_change(); });
        });
    }

    /// By its unique name: a call to the public one would have the bus start a stopped daemon.
    [[nodiscard]] std::unique_ptr<sdbus::IProxy> object(const std::string& path) const {
        std::string owner;
        dbus::make_proxy(*connection, bus_driver, "/org/freedesktop/DBus")
            ->callMethod("GetNameOwner")
            .onInterface(bus_driver)
            .withTimeout(read_timeout)
            .withArguments(std::string(dbus::service_name))
            .storeResultsTo(owner);
        return dbus::make_proxy(*connection, owner, path);
    }

    template <typename... Arguments>
    void call(const Pack& pack, const char* interface, const std::string& method,
              const Arguments&... arguments) const {
        explained([&] {
            object(dbus::pack_path_prefix + pack.name)
                ->callMethod(method)
                .onInterface(interface_prefix() + interface)
                .withTimeout(change_timeout)
                .withArguments(arguments...)
                .storeResultsTo();
        });
    }
};

Daemon::Daemon(CommonOptions options)
    : options_(std::move(options)),
      link_(std::make_unique<Link>(options_.bus, connect_to(options_.bus))) {}

Daemon::~Daemon() = default;

Packs Daemon::read_packs() {
    return read_objects(false);
}

Packs Daemon::read_banks_and_packs() {
    return read_objects(true);
}

Packs Daemon::read_objects(bool with_banks) {
    std::map<sdbus::ObjectPath, Interfaces> objects;
    link_->explained([&] {
        link_->object(dbus::manager_path)
            ->callMethod("GetManagedObjects")
            .onInterface("org.freedesktop.DBus.ObjectManager")
            .withTimeout(read_timeout)
            .storeResultsTo(objects);
    });

    Packs packs;
    for (const auto& [path, interfaces] : objects) {
        const bool is_bank = interfaces.contains(interface_prefix() + "Bank");
        const std::string_view prefix = is_bank ? dbus::bank_path_prefix : dbus::pack_path_prefix;
        if (path.starts_with(prefix) &&
            (is_bank ? with_banks : interfaces.contains(interface_prefix() + "Pack"))) {
            packs.push_back(decode_pack(path.substr(prefix.size()), interfaces));
        }
    }
    if (packs.empty()) {
        throw Failure(Cause::unavailable, "cellkeeperd has no packs; see journalctl -u cellkeeper");
    }
    packs = select_packs(std::move(packs), options_.pack);
    named_is_bank_ = packs.front().is_bank();
    return packs;
}

void Daemon::update_policy(const Pack& pack, const Settings& settings) {
    Properties as_variants;
    for (const auto& [key, text] : settings) {
        as_variants.emplace(key, sdbus::Variant{text});
    }
    link_->call(pack, "Policy", "Update", as_variants);
}

void Daemon::reset_policy(const Pack& pack) {
    link_->call(pack, "Policy", "Reset");
}

void Daemon::balance(const Pack& pack, const std::vector<std::uint32_t>& cells,
                     std::uint32_t seconds) {
    link_->call(pack, "Balancer", "Balance", cells, seconds);
}

void Daemon::stop(const Pack& pack) {
    link_->call(pack, "Balancer", "Stop");
}

void Daemon::mark_replaced(const Pack& pack, const std::vector<std::uint32_t>& cells) {
    link_->call(pack, "Gauge", "MarkReplaced", cells);
}

void Daemon::set_state_of_charge(const Pack& pack, double percent) {
    link_->call(pack, "Gauge", "SetStateOfCharge", percent);
}

void Daemon::subscribe(std::function<void()> on_change) {
    link_->on_change = std::move(on_change);
    link_->owner_match = link_->match(fmt::format("sender='{}',member='NameOwnerChanged',arg0='{}'",
                                                  bus_driver, dbus::service_name));
}

void Daemon::follow_packs(bool follows) {
    if (!follows) {
        link_->packs_match.reset();
    } else if (!link_->packs_match) {
        const char* prefix = named_is_bank_ ? dbus::bank_path_prefix : dbus::pack_path_prefix;
        const std::string packs = options_.pack ? prefix + *options_.pack : dbus::manager_path;
        link_->packs_match =
            link_->match(fmt::format("sender='{}',path_namespace='{}'", dbus::service_name, packs));
    }
}

int Daemon::descriptor() const {
    return link_->explained([&] { return link_->connection->getEventLoopPollData().fd; });
}

void Daemon::dispatch() {
    link_->explained([&] {
        while (dbus::dispatch_one(*link_->connection)) {
        }
    });
}

Failure explain_bus_error(BusKind bus, const std::string& name, const std::string& message) {
    const auto is = [&](const char* standard) {
        return name == fmt::format("{}.Error.{}", bus_driver, standard);
    };
    if (name.starts_with(dbus::error_prefix) || is("InvalidArgs")) {
        return {Cause::refused, message};
    }
    if (is("NameHasNoOwner") || is("ServiceUnknown")) {
        return {
            Cause::unavailable,
            fmt::format("cellkeeperd is not running on the {} bus; start it with: {}", name_of(bus),
                        bus == BusKind::system ? "sudo systemctl start cellkeeper"
                                               : "cellkeeperd --bus session")};
    }
    if (is("AccessDenied")) {
        return {Cause::denied,
                "access denied; use sudo, or join group cellkeeper (sudo adduser $USER cellkeeper) "
                "and log in again"};
    }
    if (is("NoReply") || is("Timeout")) {
        return {Cause::unavailable, "cellkeeperd does not answer; see journalctl -u cellkeeper"};
    }
    if (is("Disconnected") || name == "System.Error.ENOTCONN") {
        return {Cause::unavailable, fmt::format("the {} bus has gone away", name_of(bus))};
    }
    return {Cause::failed, fmt::format("{} ({})", message, name)};
}

}  // namespace cellkeeper::cli
