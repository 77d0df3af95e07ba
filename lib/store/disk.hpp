#pragma once

#include "text/files.hpp"

namespace cellkeeper {

/// Where stored state lives. It is injected, so that a simulation can make it slow or fail.
/// The calls are those of files.hpp: each may block, and throws FileError.
class Disk {
public:
    using Path = std::filesystem::path;

    virtual ~Disk() = default;

    /// True also if the disk will not say, so that reading names the cause.
    [[nodiscard]] virtual bool has(const Path& path) = 0;
    [[nodiscard]] virtual std::string read(const Path& path, std::size_t max_bytes) = 0;
    virtual void write(const Path& path, std::string_view bytes) = 0;
    virtual std::optional<Path> set_aside(const Path& path) = 0;
    /// A file that is not there is no error.
    virtual void remove(const Path& path) = 0;
};

Disk& real_disk();

}  // namespace cellkeeper
