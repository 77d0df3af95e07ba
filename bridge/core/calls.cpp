#include "bridge/core/calls.hpp"

#include "dbus/names.hpp"

namespace cellkeeper::bridge {
namespace {

struct Handler {
    Loop& loop;
    OnMessage on_message;

    static int handle(sd_bus_message* message, void* context, sd_bus_error* /*error*/) {
        const auto& self = *static_cast<Handler*>(context);
        self.loop.guard([&] { self.on_message(message); });
        return 0;
    }
};

/// The bus then owns both.
void hand_over(sd_bus_slot* slot, std::unique_ptr<Handler> handler) {
    ::sd_bus_slot_set_userdata(slot, handler.release());
    ::sd_bus_slot_set_destroy_callback(
        slot, [](void* context) { delete static_cast<Handler*>(context); });
    ::sd_bus_slot_set_floating(slot, 1);
    ::sd_bus_slot_unref(slot);
}

}  // namespace

Message new_call(sd_bus* bus, const std::string& path, const char* interface, const char* member) {
    sd_bus_message* call = nullptr;
    checked(::sd_bus_message_new_method_call(bus, &call, dbus::service_name, path.c_str(),
                                             interface, member),
            "call cellkeeperd");
    ::sd_bus_message_set_auto_start(call, 0);
    return Message(call);
}

void send_call(Loop& loop, const Message& call, Duration timeout, OnMessage on_reply) {
    sd_bus_slot* slot = nullptr;
    checked(::sd_bus_call_async(nullptr, &slot, call.get(), Handler::handle, nullptr,
                                static_cast<std::uint64_t>(timeout / 1us)),
            "call cellkeeperd");
    hand_over(slot, std::make_unique<Handler>(loop, std::move(on_reply)));
}

void add_match(Loop& loop, sd_bus* bus, const std::string& rule, OnMessage on_signal) {
    sd_bus_slot* slot = nullptr;
    checked(::sd_bus_add_match_async(bus, &slot, rule.c_str(), Handler::handle, nullptr, nullptr),
            "follow cellkeeperd");
    hand_over(slot, std::make_unique<Handler>(loop, std::move(on_signal)));
}

void on_disconnection(Loop& loop, sd_bus* bus, Task task) {
    // sd-bus makes this signal up itself.
    add_match(loop, bus, "type='signal',sender='org.freedesktop.DBus.Local',member='Disconnected'",
              [task = std::move(task)](sd_bus_message* /*signal*/) { task(); });
}

std::expected<void, Refusal> outcome_of(sd_bus_message* reply) {
    using enum Refusal::Kind;
    const sd_bus_error* error = ::sd_bus_message_get_error(reply);
    if (error == nullptr) {
        return {};
    }
    const std::string name = error->name;
    const std::string message = error->message != nullptr ? error->message : name;
    if (name == SD_BUS_ERROR_ACCESS_DENIED) {
        return std::unexpected(Refusal{
            denied, "the bridge may only read: add its user to group cellkeeper, and restart it"});
    }
    if (!name.starts_with(dbus::error_prefix)) {
        return std::unexpected(Refusal{unavailable, "cellkeeperd does not answer: " + message});
    }
    if (name.ends_with(".RateLimited")) {
        return std::unexpected(Refusal{rate_limited, message});
    }
    const bool passing = name.ends_with(".Offline") || name.ends_with(".Storage");
    return std::unexpected(Refusal{passing ? unavailable : invalid, message});
}

}  // namespace cellkeeper::bridge
