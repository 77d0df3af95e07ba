#pragma once

#include <optional>
#include <stdexcept>
#include <string>

#include "cli/common/style.hpp"
#include "dbus/names.hpp"

// A command is an options struct and a `void run(const ItsOptions&, const Context&)`. It joins
// `Command` in cli/arguments.hpp and declares its arguments in cli/arguments.cpp.
namespace cellkeeper::cli {

using dbus::BusKind;

/// What every command takes.
struct CommonOptions {
    BusKind bus = BusKind::system;
    std::optional<std::string> pack;
    bool json = false;
};

struct Context {
    CommonOptions common;
    Style style;
};

/// The values are the exit codes.
enum class Cause { failed = 1, usage = 2, unavailable = 3, denied = 4, refused = 5, config = 78 };

/// Ends a command that has given its whole answer, with an exit code other than 0.
struct ExitStatus {
    int code = 0;
};

/// Ends a command. The message says what went wrong and what to do.
class Failure : public std::runtime_error {
public:
    Failure(Cause cause, const std::string& message) : std::runtime_error(message), cause_(cause) {}
    [[nodiscard]] Cause cause() const { return cause_; }

private:
    Cause cause_;
};

}  // namespace cellkeeper::cli
