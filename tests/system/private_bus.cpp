#include "private_bus.hpp"

#include <csignal>
#include <stdexcept>

namespace cellkeeper::test {
namespace {

constexpr auto session_rules = R"(
    <allow own="*"/> <allow send_destination="*"/> <allow receive_sender="*"/>)";

constexpr auto system_rules = R"(
    <allow user="*"/> <deny own="*"/> <deny send_type="method_call"/>
    <allow send_type="signal"/>
    <allow send_requested_reply="true" send_type="method_return"/>
    <allow send_requested_reply="true" send_type="error"/>
    <allow receive_sender="*"/> <allow send_destination="org.freedesktop.DBus"/>)";

}  // namespace

PrivateBus::PrivateBus() {
    configure("session", session_rules, "<busconfig/>");
    start();
}

void PrivateBus::become_system_bus(const std::string& policy) {
    stop();
    std::filesystem::permissions(directory_.path(), std::filesystem::perms{0711});
    configure("system", system_rules, policy);
    start();
}

void PrivateBus::limit_queues(std::size_t bytes) {
    stop();
    const std::string size = std::to_string(bytes);
    configure("session", session_rules,
              "<busconfig><limit name='max_incoming_bytes'>" + size +
                  "</limit><limit name='max_outgoing_bytes'>" + size + "</limit></busconfig>");
    start();
}

void PrivateBus::configure(const std::string& type, const std::string& rules,
                           const std::string& policy) {
    write_file(directory_ / "service.conf", policy);
    write_file(directory_ / "bus.conf", "<busconfig><type>" + type +
                                            "</type><auth>EXTERNAL</auth><listen>" + address() +
                                            "</listen><policy context='default'>" + rules +
                                            "</policy><include>service.conf</include></busconfig>");
}

void PrivateBus::start() {
    daemon_.emplace(Command{"dbus-daemon", "--nofork", "--print-address",
                            "--config-file=" + directory_ / "bus.conf"});
    if (!eventually([this] { return !daemon_->out().empty(); })) {
        throw std::runtime_error("dbus-daemon did not start: " + daemon_->err());
    }
}

void PrivateBus::stop() {
    daemon_->stop(SIGTERM);
}

Command PrivateBus::environment() const {
    return {"DBUS_SESSION_BUS_ADDRESS=" + address(), "DBUS_SYSTEM_BUS_ADDRESS=" + address()};
}

Command PrivateBus::busctl(const Command& arguments) const {
    return Command{"busctl", "--address=" + address()} + arguments;
}

std::string PrivateBus::error_of(const Command& arguments, const Command& as_user) const {
    // Only its debug log has the name.
    const auto outcome = run(Command{"SYSTEMD_LOG_LEVEL=debug"} + as_user + busctl(arguments));
    if (outcome.status == 0) {
        return {};
    }
    const auto reply = between(outcome.err, "Got message type=error", "\n");
    return reply.empty() ? outcome.err : between(reply, "error-name=", " ");
}

}  // namespace cellkeeper::test
