#include "config_file.hpp"

#include <cstdlib>

#include <fmt/core.h>

#include "config/files.hpp"
#include "config/load.hpp"
#include "service/journal.hpp"

namespace cellkeeper {

ConfigFile::ConfigFile(const std::filesystem::path& path) {
    try {
        bytes = read_file(path, max_config_bytes);
    } catch (const FileError& error) {
        throw ConfigError(error.what());
    }
    config = parse_config(bytes, path.string());
}

std::filesystem::path runtime_directory() {
    const char* const directory = ::secure_getenv("RUNTIME_DIRECTORY");
    return directory != nullptr ? directory : "";
}

RunningConfig::RunningConfig(const std::filesystem::path& state_dir)
    : path_((runtime_directory().empty() ? state_dir : runtime_directory()) / "running.toml") {}

void RunningConfig::record(const std::string& bytes) const {
    try {
        write_file_atomically(path_, bytes);
    } catch (const FileError& error) {
        journal::warning(
            fmt::format("{}; --safe-stop will go by the configuration file alone", error.what()));
    }
}

void RunningConfig::erase() const {
    std::error_code ignored;
    std::filesystem::remove(path_, ignored);
}

Config RunningConfig::load() const {
    std::error_code ignored;
    if (!std::filesystem::exists(path_, ignored)) {
        return {};
    }
    try {
        return load_config(path_, Curves::ignore);
    } catch (const ConfigError& error) {
        journal::warning(error.what());
        return {};
    }
}

}  // namespace cellkeeper
