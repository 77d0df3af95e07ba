#include "bridge/core/remote_daemon.hpp"

#include <system_error>

#include "dbus/names.hpp"
#include "text/text.hpp"

namespace cellkeeper::bridge {
namespace {

constexpr auto policy_interface = "org.cellkeeper.Bms1.Policy";
constexpr auto balancer_interface = "org.cellkeeper.Bms1.Balancer";
constexpr Duration command_timeout = 25s;  // a policy change waits for the disk
/// Well below the bus's limit, so that a flood of commands leaves room for the mirror's calls.
constexpr unsigned max_under_way = 16;

}  // namespace

void RemoteDaemon::update_policy(const std::string& pack,
                                 const std::map<std::string, std::string>& settings, Done done) {
    command(pack, {policy_interface, "Update"}, std::move(done), [&](sd_bus_message* call) {
        ::sd_bus_message_open_container(call, 'a', "{sv}");
        for (const auto& [key, value] : settings) {
            // D-Bus takes neither a zero byte nor broken UTF-8, and no setting holds any.
            checked(::sd_bus_message_append(call, "{sv}", printable(key).c_str(), "s",
                                            printable(value).c_str()),
                    "pass that text on");
        }
        ::sd_bus_message_close_container(call);
    });
}

void RemoteDaemon::reset_policy(const std::string& pack, Done done) {
    command(pack, {policy_interface, "Reset"}, std::move(done));
}

void RemoteDaemon::balance(const std::string& pack, const std::vector<std::uint32_t>& cells,
                           std::uint32_t seconds, Done done) {
    command(pack, {balancer_interface, "Balance"}, std::move(done), [&](sd_bus_message* call) {
        ::sd_bus_message_append_array(call, 'u', cells.data(),
                                      cells.size() * sizeof(std::uint32_t));
        ::sd_bus_message_append(call, "u", seconds);
    });
}

void RemoteDaemon::stop(const std::string& pack, Done done) {
    command(pack, {balancer_interface, "Stop"}, std::move(done));
}

void RemoteDaemon::command(const std::string& pack, Method method, Done done,
                           const OnMessage& add_arguments) {
    using enum Refusal::Kind;
    const auto refuse = [&](Refusal::Kind kind, std::string message) {
        done(std::unexpected(Refusal{kind, std::move(message)}));
    };
    if (!is_answering()) {
        return refuse(unavailable, "cellkeeperd does not answer");
    }
    if (!packs().contains(pack)) {
        return refuse(invalid, "there is no pack " + in_quotes(pack));
    }
    if (under_way_ >= max_under_way) {
        return refuse(rate_limited, "too many changes are under way");
    }
    try {
        const Message call =
            new_call(mirror_.bus(), dbus::pack_path_prefix + pack, method.interface, method.member);
        if (add_arguments) {
            add_arguments(call.get());
        }
        send_call(loop_, call, command_timeout, [this, done](sd_bus_message* reply) {
            --under_way_;
            done(outcome_of(reply));
        });
        ++under_way_;
    } catch (const std::system_error& error) {
        refuse(error.code() == std::errc::invalid_argument ? invalid : unavailable, error.what());
    }
}

}  // namespace cellkeeper::bridge
