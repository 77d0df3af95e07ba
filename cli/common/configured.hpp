#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/common/command.hpp"
#include "config/config.hpp"

// For the commands that read the configuration themselves.

namespace cellkeeper {
class ConfigError;
}

namespace cellkeeper::cli {

/// The pack of that name, or all if there is no name. Throws Failure.
std::vector<PackConfig> named_packs(std::vector<PackConfig> packs,
                                    const std::optional<std::string>& name);

/// The same from a file. Throws ConfigError too.
std::vector<PackConfig> configured_packs(const std::string& config_file,
                                         const std::optional<std::string>& name);

/// The file's only pack, or the one that --pack names. Throws Failure.
PackConfig only_configured_pack(const std::string& config_file, const CommonOptions& common);

/// Shows each of the file's problems, and throws Failure.
[[noreturn]] void refuse_configuration(const ConfigError& error, const CommonOptions& common);

}  // namespace cellkeeper::cli
