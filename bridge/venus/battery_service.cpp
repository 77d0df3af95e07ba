#include "bridge/venus/battery_service.hpp"

#include <charconv>
#include <system_error>
#include <utility>

#include <fmt/core.h>

#include "bridge/core/calls.hpp"
#include "bridge/venus/items.hpp"
#include "service/journal.hpp"

namespace cellkeeper::bridge {
namespace {

constexpr Duration retry_delay = 1s;
constexpr Duration reply_timeout = 10s;
constexpr std::string_view instance_prefix = "battery:";

template <typename... Arguments>
Message call_to(sd_bus* bus, const char* service, const char* path, const char* interface,
                const char* member, const char* types, Arguments... arguments) {
    sd_bus_message* made = nullptr;
    checked(::sd_bus_message_new_method_call(bus, &made, service, path, interface, member), member);
    Message call(made);
    checked(::sd_bus_message_append(made, types, arguments...), member);
    return call;
}

/// The `value` in a reply to AddSettings; empty if it has none.
std::string_view setting_in(sd_bus_message* reply) {
    const char* value = "";
    ::sd_bus_message_enter_container(reply, 'a', "a{sv}");
    ::sd_bus_message_enter_container(reply, 'a', "{sv}");
    while (::sd_bus_message_enter_container(reply, 'e', "sv") > 0) {
        const char* key = "";
        ::sd_bus_message_read(reply, "s", &key);
        if (std::string_view(key) == "value") {
            ::sd_bus_message_read(reply, "v", "s", &value);
            break;
        }
        ::sd_bus_message_skip(reply, "v");
        ::sd_bus_message_exit_container(reply);
    }
    return value;
}

std::optional<std::int32_t> instance_in(std::string_view setting) {
    if (!setting.starts_with(instance_prefix)) {
        return std::nullopt;
    }
    std::int32_t instance = -1;
    const auto read =
        std::from_chars(setting.begin() + instance_prefix.size(), setting.end(), instance);
    return read.ptr == setting.end() && instance >= 0 ? std::optional(instance) : std::nullopt;
}

}  // namespace

BatteryService::BatteryService(Loop& loop, BusKind kind, Pack pack, std::int32_t own_instance,
                               CustomNames& names)
    : loop_(loop),
      kind_(kind),
      pack_(std::move(pack)),
      own_instance_(own_instance),
      instance_(own_instance),
      names_(names) {
    restart_.start(0s);
}

void BatteryService::show(const Pack& pack) {
    pack_ = pack;
    publish();
}

/// Only here is the connection dropped, so never from within one of its own callbacks.
void BatteryService::restart() {
    tree_.reset();
    asking_.reset();
    attempt([this] { ask_for_instance(); });
}

void BatteryService::restart_later() {
    if (!restart_.is_running()) {
        restart_.start(retry_delay);
    }
}

void BatteryService::ask_for_instance() {
    asking_ = connect_bus(kind_, loop_);
    on_disconnection(loop_, asking_.get(), [this] { restart_later(); });
    const std::string setting = fmt::format("cellkeeper_{}/ClassAndVrmInstance", pack_.name);
    const std::string wish = fmt::format("{}{}", instance_prefix, own_instance_);
    const Message call = call_to(asking_.get(), "com.victronenergy.settings", "/Settings/Devices",
                                 "com.victronenergy.Settings", "AddSettings", "aa{sv}", 1, 2,
                                 "path", "s", setting.c_str(), "default", "s", wish.c_str());
    send_call(loop_, call, reply_timeout,
              [this](sd_bus_message* reply) { attempt([&] { take_instance(reply); }); });
}

void BatteryService::take_instance(sd_bus_message* reply) {
    if (const auto given = instance_in(setting_in(reply))) {
        instance_ = *given;
    } else if (::sd_bus_message_is_method_error(reply, SD_BUS_ERROR_SERVICE_UNKNOWN) == 0) {
        journal::warning(name() + ": com.victronenergy.settings gave no device instance");
    }
    tree_.emplace(std::move(asking_), battery_items(pack_, instance_, names_.of(pack_.name)),
                  std::bind_front(&BatteryService::write, this));

    constexpr std::uint32_t do_not_queue = 4;
    const Message call =
        call_to(tree_->bus(), "org.freedesktop.DBus", "/org/freedesktop/DBus",
                "org.freedesktop.DBus", "RequestName", "su", name().c_str(), do_not_queue);
    send_call(loop_, call, reply_timeout, [this](sd_bus_message* answer) { take_name(answer); });
}

void BatteryService::take_name(sd_bus_message* reply) {
    constexpr std::uint32_t now_the_owner = 1;
    std::uint32_t outcome = 0;
    if (::sd_bus_message_is_method_error(reply, SD_BUS_ERROR_ACCESS_DENIED) > 0) {
        fail("not allowed to own this name; install the bus policy org.cellkeeper.Bridge.conf");
    } else if (const sd_bus_error* error = ::sd_bus_message_get_error(reply)) {
        fail(error->name);
    } else if (::sd_bus_message_read(reply, "u", &outcome) < 0 || outcome != now_the_owner) {
        fail("this name is taken; is another bridge running?");
    } else {
        logged_failure_.clear();
        journal::info(fmt::format("serving {} as device instance {}", name(), instance_));
    }
}

void BatteryService::publish() {
    if (!tree_) {
        return;
    }
    BusItems items = battery_items(pack_, instance_, names_.of(pack_.name));
    if (tree_->has_paths_of(items)) {
        attempt([&] { tree_->update(std::move(items)); });
    } else {
        // Venus looks for a service's paths when its name appears.
        restart_.start(0s);
    }
}

ItemTree::Written BatteryService::write(const std::string& path, const std::string& text) {
    if (path != "/CustomName") {
        return ItemTree::Written::read_only;
    }
    if (!names_.set(pack_.name, text)) {
        return ItemTree::Written::refused;
    }
    publish();
    return ItemTree::Written::done;
}

void BatteryService::attempt(const Task& task) {
    try {
        task();
    } catch (const std::system_error& error) {
        fail(error.what());
    }
}

void BatteryService::fail(const std::string& cause) {
    restart_later();
    if (std::exchange(logged_failure_, cause) != cause) {
        journal::warning(fmt::format("{}: {}", name(), cause));
    }
}

std::string BatteryService::name() const {
    return "com.victronenergy.battery.cellkeeper_" + pack_.name;
}

}  // namespace cellkeeper::bridge
