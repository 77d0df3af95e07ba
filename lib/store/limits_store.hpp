#pragma once

#include <expected>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "config/config.hpp"
#include "limits/limiter_memory.hpp"
#include "store/disk.hpp"
#include "store/moment.hpp"

namespace cellkeeper {

/// The contents of NAME.limits.json.
struct StoredLimits {
    std::string chemistry;
    double cell_count = 0;
    Moment saved;
    LimiterMemory memory;
};

std::string to_json(const StoredLimits& stored);
/// The error completes "the file is unusable: ...".
std::expected<StoredLimits, std::string> parse_stored_limits(std::string_view bytes);

/// A pack's limits and charge stage: a checkpoint in memory, and a copy that outlasts a reboot.
/// Every call may wait for the disk.
class LimitsStore {
public:
    /// Without a `runtime_dir` there is no checkpoint.
    LimitsStore(const PackConfig& pack, const std::filesystem::path& state_dir,
                const std::filesystem::path& runtime_dir, Disk& disk);

    /// The newer copy that is of this pack. An unusable one is set aside, with a notice.
    std::optional<StoredLimits> load(const Moment& now, std::vector<std::string>& notices) const;
    /// Throws FileError.
    void save(const LimiterMemory& memory, const Moment& now, bool on_disk_too) const;

private:
    std::optional<StoredLimits> read(const std::filesystem::path& path,
                                     std::vector<std::string>& notices) const;

    Disk* disk_;
    std::string chemistry_;
    double cell_count_;
    std::filesystem::path lasting_path_;
    std::filesystem::path checkpoint_path_;
};

}  // namespace cellkeeper
