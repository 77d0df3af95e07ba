#pragma once

#include <optional>
#include <string>

#include "daemon/packs/disk_worker.hpp"
#include "store/running_record.hpp"

namespace cellkeeper {

/// The copies of running.toml: in the runtime directory, if there is one, and in the state
/// directory.
std::vector<std::filesystem::path> record_paths(const Paths& paths);

/// What any copy lists.
struct Record {
    std::vector<RecordedPacks> places;              ///< a list for each
    std::vector<std::filesystem::path> unreadable;  ///< in whole or in part
};

// These wait for the disk, and log any trouble.
Record load_record(const Paths& paths, Disk& disk);
void set_aside_unreadable(const Record& record, Disk& disk);
/// Without packs, it deletes the copy.
void replace_record(const std::filesystem::path& path, const RecordedPacks& packs, Disk& disk);

/// Adds the pack to the list for its place.
void add_by_place(std::vector<RecordedPacks>& places, const RecordedPack& pack);

/// Keeps running.toml, the record of every pack whose cells may be bleeding. The safe stop and the
/// next start go by it, since the configuration file may have been edited or broken (S5).
///
/// The copy in the runtime directory is safe from a slow or full disk. The one in the state
/// directory outlasts a stop of the service, and a power cut.
class RecordKeeper {
public:
    RecordKeeper(const Paths& paths, Platform& platform);

    /// `lasting` are those of `all` that are worth a write to the disk.
    void set(const RecordedPacks& all, const RecordedPacks& lasting);

    /// Call it from the main thread whenever that wakes.
    void work();

    /// Whether the first copy lists `all`, or writing it has failed.
    [[nodiscard]] bool lists_all() const { return copies_.front()->is_settled(); }
    [[nodiscard]] bool is_writing() const;

private:
    struct Copy {
        Copy(std::filesystem::path place, Platform& platform)
            : path(std::move(place)), worker(platform) {}

        [[nodiscard]] bool is_settled() const { return !is_writing && tried == wanted; }

        std::filesystem::path path;
        std::optional<std::string> wanted;  ///< empty: no file
        std::optional<std::string> tried;
        bool is_writing = false;
        std::optional<Instant> failed_at;
        DiskWorker worker;
    };

    void write(Copy& copy);

    Platform& platform_;
    std::vector<std::unique_ptr<Copy>> copies_;
};

}  // namespace cellkeeper
