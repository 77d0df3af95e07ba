#include "store/disk.hpp"

#include <fmt/core.h>

#include "text/text.hpp"

namespace cellkeeper {
namespace {

class RealDisk final : public Disk {
public:
    bool has(const Path& path) override {
        std::error_code ignored;
        return std::filesystem::symlink_status(path, ignored).type() !=
               std::filesystem::file_type::not_found;
    }

    std::string read(const Path& path, std::size_t max_bytes) override {
        return read_file(path, max_bytes);
    }

    void write(const Path& path, std::string_view bytes) override {
        write_file_atomically(path, bytes);
    }

    std::optional<Path> set_aside(const Path& path) override { return cellkeeper::set_aside(path); }

    void remove(const Path& path) override {
        if (std::error_code error; has(path) && !std::filesystem::remove(path, error) && error) {
            throw FileError(
                fmt::format("cannot delete {}: {}", printable(path.native()), error.message()));
        }
    }
};

}  // namespace

Disk& real_disk() {
    static RealDisk disk;
    return disk;
}

}  // namespace cellkeeper
