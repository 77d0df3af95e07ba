#pragma once

#include <expected>

#include "daemon/packs/platform.hpp"
#include "dbus/names.hpp"

namespace cellkeeper {

using dbus::BusKind;

struct Options {
    Paths paths{.config_file = "/etc/cellkeeper/cellkeeper.toml",
                .state_dir = "/var/lib/cellkeeper"};
    BusKind bus = BusKind::system;
    bool check_config = false;
    bool safe_stop = false;
};

/// The error is the exit code, once help, the version or a complaint has been printed.
std::expected<Options, int> parse_options(int argc, char** argv);

}  // namespace cellkeeper
