#pragma once

#include <functional>
#include <map>

#include "store/disk.hpp"

namespace cellkeeper::faults {

class MemoryDisk final : public Disk {
public:
    enum class Access { read, write };

    /// It may let time pass, or throw FileError.
    using BeforeAccess = std::function<void(Access, const Path&)>;

    explicit MemoryDisk(BeforeAccess before_access) : before_access_(std::move(before_access)) {}

    bool has(const Path& path) override {
        before_access_(Access::read, path);
        return files.contains(path.native());
    }

    std::string read(const Path& path, std::size_t max_bytes) override {
        if (!has(path) || files.at(path.native()).size() > max_bytes) {
            throw FileError("cannot read " + path.native());
        }
        return files.at(path.native());
    }

    void write(const Path& path, std::string_view bytes) override {
        before_access_(Access::write, path);
        files[path.native()] = bytes;
    }

    std::optional<Path> set_aside(const Path& path) override {
        Path aside = path.native() + ".bad";
        write(aside, read(path, std::string::npos));
        remove(path);
        return aside;
    }

    void remove(const Path& path) override {
        if (has(path)) {
            before_access_(Access::write, path);
            files.erase(path.native());
        }
    }

    std::map<std::string, std::string> files;  ///< by path

private:
    BeforeAccess before_access_;
};

}  // namespace cellkeeper::faults
