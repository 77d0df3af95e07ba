#pragma once

#include <filesystem>
#include <functional>

#include "bridge/history/tiers.hpp"

namespace cellkeeper::bridge {

class Database;

/// The history's file, and what has yet to be written to it. It waits for the disk. Trouble with
/// the disk is logged once and not thrown; the latest summaries then stay in memory.
class Archive {
public:
    explicit Archive(const std::filesystem::path& directory)
        : file_(directory / "history.sqlite") {}

    void add(const Batch& minutes);
    /// In one transaction.
    void write(std::int64_t now_s);
    [[nodiscard]] Timeline read(const std::string& pack, const Tier& tier, std::int64_t now_s);

    [[nodiscard]] const std::filesystem::path& file() const { return file_; }

private:
    /// Whether the work was done. It is begun again if the file had to be set aside.
    bool with_database(const std::function<void(const Database&)>& work);
    void set_aside(const std::string& suffix, const std::string& cause) const;

    std::filesystem::path file_;
    std::map<std::int64_t, Batch> unwritten_;  ///< by the tier's step
    unsigned writes_ = 0;
    bool failure_reported_ = false;
};

}  // namespace cellkeeper::bridge
