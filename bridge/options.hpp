#pragma once

#include <expected>
#include <filesystem>
#include <optional>
#include <string>

#include "bridge/core/dbus_connection.hpp"

namespace cellkeeper::bridge {

struct Options {
    std::optional<std::filesystem::path> config_file;
    std::filesystem::path state_dir = "/var/lib/cellkeeper-bridge";
    std::optional<std::string> listen;  ///< HOST:PORT, unchecked; it overrides the file's
    BusKind bus = BusKind::system;
    bool check_config = false;
};

/// The error is the exit code, once help, the version or a complaint has been printed.
std::expected<Options, int> parse_options(int argc, char** argv);

}  // namespace cellkeeper::bridge
