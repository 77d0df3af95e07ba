#pragma once

#include <optional>
#include <string>

#include "files.hpp"
#include "process.hpp"

namespace cellkeeper::test {

inline constexpr auto service = "org.cellkeeper.Bms1";
inline constexpr auto manager_path = "/org/cellkeeper/Bms1";

/// A dbus-daemon of the test's own.
class PrivateBus {
public:
    /// Starts as a session bus, on which everything is allowed.
    PrivateBus();

    /// Starts again with the stock system bus's defaults and one service's policy file.
    void become_system_bus(const std::string& policy);
    void start();
    void stop();
    void signal(int number) { daemon_->signal(number); }
    /// Starts again, with this much room for the messages from, and to, each connection.
    void limit_queues(std::size_t bytes);

    [[nodiscard]] std::string socket_path() const { return directory_ / "socket"; }
    [[nodiscard]] std::string address() const { return "unix:path=" + socket_path(); }
    /// Makes this the session and the system bus of a program.
    [[nodiscard]] Command environment() const;
    [[nodiscard]] Command busctl(const Command& arguments) const;
    /// The name of the error with which the call is refused; empty if it succeeds.
    [[nodiscard]] std::string error_of(const Command& arguments, const Command& as_user = {}) const;

private:
    void configure(const std::string& type, const std::string& rules, const std::string& policy);

    ScratchDirectory directory_;
    std::optional<Process> daemon_;
};

}  // namespace cellkeeper::test
