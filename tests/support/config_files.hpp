#pragma once

#include <string>
#include <string_view>

#include "config/load.hpp"
#include "support/scratch_files.hpp"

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

}  // namespace cellkeeper
