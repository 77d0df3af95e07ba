#pragma once

#include <expected>
#include <optional>
#include <string>
#include <vector>

#include "store/disk.hpp"
#include "store/stored_policy.hpp"

namespace cellkeeper {

/// NAME.policy.json and its spare copy. Every call may wait for the disk. Not thread-safe.
class PolicyFile {
public:
    struct Content {
        std::optional<StoredPolicy> stored;
        bool needs_writing = false;        ///< the file itself does not hold it
        std::vector<std::string> notices;  ///< for the journal
    };

    struct Write {
        StoredPolicy stored;
        bool is_in_force = false;  ///< otherwise the change is refused if the write fails
    };

    struct Written {
        std::optional<std::string> error;
        std::vector<std::string> notices;
    };

    PolicyFile(const std::filesystem::path& state_dir, const std::string& pack,
               Disk& disk = real_disk());

    /// Trouble with the files or their directory is a notice, never an exception.
    Content load();
    Written save(const Write& write);

private:
    std::expected<StoredPolicy, std::string> read(const std::filesystem::path& path);
    void set_damaged_file_aside(std::vector<std::string>& notices);
    void withdraw_spare(std::vector<std::string>& notices);

    Disk* disk_;
    std::filesystem::path path_;
    std::filesystem::path spare_path_;
    bool is_damaged_ = false;  ///< it must be moved before anything is written
};

}  // namespace cellkeeper
