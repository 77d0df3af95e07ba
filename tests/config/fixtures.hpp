#pragma once

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>

#include "config/files.hpp"
#include "config/load.hpp"

namespace cellkeeper {

/// Seven lines, so that what a test appends starts on line 8.
inline const std::string minimal_file = R"([pack.a]
chip = "bq76907"
device = "/dev/i2c-1"
cells = 4
chemistry = "lfp"
capacity = 100
shunt = "1 mOhm"
)";

inline std::string replaced(std::string text, std::string_view from, std::string_view to) {
    return text.replace(text.find(from), from.size(), to);
}

inline PackConfig pack_of(std::string_view file) {
    return parse_config(file, "f").packs.at(0);
}

/// Empty if the file loads.
inline std::string problems_of(std::string_view file) {
    try {
        parse_config(file, "f");
        return "";
    } catch (const ConfigError& error) {
        return error.what();
    }
}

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
