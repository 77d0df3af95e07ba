#pragma once

#include <expected>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "overview/overview.hpp"
#include "store/disk.hpp"

namespace cellkeeper {

/// The contents of NAME.log.json.
std::string to_json(const OverviewMemory& memory);
/// The error completes "the file is unusable: ...".
std::expected<OverviewMemory, std::string> parse_stored_overview(std::string_view bytes);

/// A pack's log of events, and its energy counters at midnight. Every call may wait for the disk.
class OverviewStore {
public:
    OverviewStore(const std::string& pack, const std::filesystem::path& state_dir, Disk& disk)
        : disk_(&disk), path_(state_dir / (pack + ".log.json")) {}

    /// An unusable file is set aside, with a notice.
    std::optional<OverviewMemory> load(std::vector<std::string>& notices) const;
    /// Throws FileError.
    void save(const OverviewMemory& memory) const { disk_->write(path_, to_json(memory)); }

private:
    Disk* disk_;
    std::filesystem::path path_;
};

}  // namespace cellkeeper
