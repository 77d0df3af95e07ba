#pragma once

#include <filesystem>
#include <string>

#include "config/config.hpp"

namespace cellkeeper {

/// A good configuration with the bytes that it came from.
struct ConfigFile {
    /// Throws ConfigError.
    explicit ConfigFile(const std::filesystem::path& path);

    std::string bytes;
    Config config;
};

/// $RUNTIME_DIRECTORY, which systemd keeps in memory; empty if there is none.
std::filesystem::path runtime_directory();

/// A copy of the configuration in use, for as long as cells may be bleeding. --safe-stop must find
/// the running packs even if the file has since been edited, or broken (S5).
class RunningConfig {
public:
    /// It lives in $RUNTIME_DIRECTORY, which no full disk affects, or else in `state_dir`.
    explicit RunningConfig(const std::filesystem::path& state_dir);

    void record(const std::string& bytes) const;
    void erase() const;

    /// Without packs if there is no record.
    [[nodiscard]] Config load() const;

private:
    std::filesystem::path path_;
};

}  // namespace cellkeeper
