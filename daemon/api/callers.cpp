#include "daemon/api/callers.hpp"

#include <algorithm>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "daemon/api/slot.hpp"

namespace cellkeeper::api {
namespace {

constexpr Duration lookup_patience = 1s;
constexpr std::size_t max_lookups = 64;

/// The numbers in a reply to GetConnectionCredentials.
std::map<std::string, std::uint32_t> numbers_in(sd_bus_message* reply) {
    std::map<std::string, std::uint32_t> numbers;
    if (::sd_bus_message_enter_container(reply, SD_BUS_TYPE_ARRAY, "{sv}") <= 0) {
        return numbers;
    }
    const char* key = nullptr;
    while (::sd_bus_message_enter_container(reply, SD_BUS_TYPE_DICT_ENTRY, "sv") > 0 &&
           ::sd_bus_message_read(reply, "s", &key) > 0) {
        if (::sd_bus_message_verify_type(reply, SD_BUS_TYPE_VARIANT, "u") > 0) {
            ::sd_bus_message_read(reply, "v", "u", &numbers[key]);
        } else {
            ::sd_bus_message_skip(reply, "v");
        }
        ::sd_bus_message_exit_container(reply);
    }
    return numbers;
}

}  // namespace

struct Callers::Lookup {
    std::string sender;
    Instant overdue_at;
    std::string name = sender;
    Slot question;  ///< while it is open
    std::vector<std::function<void(const std::string&)>> waiting;

    void end() {
        question.reset();
        for (const auto& use_name : std::exchange(waiting, {})) {
            use_name(name);
        }
    }

    static int take_reply(sd_bus_message* reply, void* context, sd_bus_error* /*error*/) {
        auto& lookup = *static_cast<Lookup*>(context);
        if (auto numbers = numbers_in(reply);
            numbers.contains("UnixUserID") && numbers.contains("ProcessID")) {
            lookup.name +=
                fmt::format(" (uid {}, pid {})", numbers["UnixUserID"], numbers["ProcessID"]);
        }
        lookup.end();
        return 1;
    }
};

Caller Callers::current() {
    const std::string sender = ::sd_bus_message_get_sender(::sd_bus_get_current_message(bus_));
    auto known = std::ranges::find(lookups_, sender, &Lookup::sender);
    if (known == lookups_.end()) {
        if (lookups_.size() == max_lookups) {
            lookups_.front()->end();
            lookups_.pop_front();
        }
        known = lookups_.insert(
            known, std::make_shared<Lookup>(
                       Lookup{.sender = sender, .overdue_at = steady_now() + lookup_patience}));
        sd_bus_slot* question = nullptr;
        ::sd_bus_call_method_async(bus_, &question, "org.freedesktop.DBus", "/org/freedesktop/DBus",
                                   "org.freedesktop.DBus", "GetConnectionCredentials",
                                   Lookup::take_reply, known->get(), "s", sender.c_str());
        (*known)->question.reset(question);
    }
    return [lookup = *known](std::function<void(const std::string&)> use_name) {
        lookup->waiting.push_back(std::move(use_name));
        if (!lookup->question) {
            lookup->end();
        }
    };
}

Instant Callers::give_up_by(Instant now) {
    for (const auto& lookup : lookups_) {
        if (lookup->question && now < lookup->overdue_at) {
            return lookup->overdue_at;
        }
        lookup->end();
    }
    return Instant::max();
}

}  // namespace cellkeeper::api
