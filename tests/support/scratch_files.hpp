#pragma once

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>

#include "text/config_error.hpp"
#include "text/files.hpp"

namespace cellkeeper {

inline std::string contents_of(const std::filesystem::path& path) {
    return read_file(path, max_config_bytes);
}

inline std::string source_file(std::string_view path) {
    return contents_of(std::filesystem::path(CELLKEEPER_SOURCE_DIR) / path);
}

class ScratchDirectory {
public:
    ScratchDirectory() {
        std::string name = std::filesystem::temp_directory_path() / "cellkeeper-XXXXXX";
        if (!mkdtemp(name.data())) {
            throw std::system_error(errno, std::generic_category());
        }
        path = name;
    }
    ScratchDirectory(const ScratchDirectory&) = delete;
    ScratchDirectory& operator=(const ScratchDirectory&) = delete;
    ~ScratchDirectory() {
        std::error_code ignored;
        std::filesystem::remove_all(path, ignored);
    }

    std::filesystem::path path;
};

}  // namespace cellkeeper
