#pragma once

#include "bridge/options.hpp"

namespace cellkeeper::bridge {

inline constexpr auto default_config_file = "/etc/cellkeeper/bridge.toml";

/// The configuration file, and the options that override it: a member for each table.
struct Settings {};

/// Throws ConfigError.
Settings load_settings(const Options& options);

}  // namespace cellkeeper::bridge
