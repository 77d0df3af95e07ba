#pragma once

#include <expected>
#include <filesystem>

namespace cellkeeper {

enum class BusKind { system, session };

struct Options {
    std::filesystem::path config_file = "/etc/cellkeeper/cellkeeper.toml";
    std::filesystem::path state_dir = "/var/lib/cellkeeper";
    std::filesystem::path trace_file;  ///< empty: none
    BusKind bus = BusKind::system;
    bool check_config = false;
    bool safe_stop = false;
};

/// The error is the exit code, once help, the version or a complaint has been printed.
std::expected<Options, int> parse_options(int argc, char** argv);

}  // namespace cellkeeper
