#pragma once

#include "daemon/packs/platform.hpp"
#include "store/running_record.hpp"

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

/// The same for packs that are to run, which this platform must support.
inline RecordedPacks read_packs_to_run(const Paths& paths, Platform& platform) {
    RecordedPacks packs = read_config_file(paths, platform.disk(), Curves::read);
    for (const RecordedPack& pack : packs) {
        platform.require_support(pack.config);
    }
    return packs;
}

}  // namespace cellkeeper
