#pragma once

#include "config/running_record.hpp"
#include "packs/platform.hpp"

namespace cellkeeper {

/// Waits for the disk. Throws ConfigError, for a file that cannot be read too.
inline RecordedPacks read_config_file(const Paths& paths, Disk& disk, Curves curves) {
    try {
        return packs_in_file(disk.read(paths.config_file, max_config_bytes),
                             paths.config_file.native(), curves);
    } catch (const FileError& error) {
        throw ConfigError(error.what());
    }
}

}  // namespace cellkeeper
