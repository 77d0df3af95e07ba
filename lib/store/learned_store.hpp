#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "config/config.hpp"
#include "store/disk.hpp"
#include "store/stored_learned.hpp"

namespace cellkeeper {

/// What has been learned of one pack, on disk and in a checkpoint that costs no flash. Trouble
/// with either is a notice, never an exception. Not thread-safe.
class LearnedStore {
public:
    static constexpr std::size_t max_bytes = std::size_t{1024} * 1024;

    /// As Estimator::restore.
    using Restore = std::function<bool(const Learned&, std::optional<Duration> gap)>;

    /// The state after a good sample.
    struct Snapshot {
        Learned learned;
        double state_of_charge = unknown;
        Moment measured;
        bool is_corrected = false;  ///< by the owner, so it is written as soon as the budget allows
    };

    /// Without a `runtime_dir` there is no checkpoint.
    LearnedStore(const PackConfig& pack, const std::filesystem::path& state_dir,
                 const std::filesystem::path& runtime_dir, Disk& files = real_disk());

    /// Offers the newest usable state, if there is one. It only reads.
    void load(const Restore& restore, const Moment& now);
    /// Moves what load() could not use out of the way.
    void set_unusable_aside();

    /// Writes the checkpoint, and to disk if that is due.
    void keep(Snapshot snapshot);
    /// Writes what has not been written yet, on stopping.
    void finish();

    /// Lines for the journal, each given out once.
    std::vector<std::string> take_notices();

private:
    struct Copy {
        std::filesystem::path path;
        bool unusable = false;  ///< it must be moved before anything is written
        bool failing = false;
    };

    std::optional<StoredLearned> read(Copy& copy);
    bool take_up(Copy& copy, const StoredLearned& stored, const Restore& restore,
                 const Moment& now);
    void condemn(Copy& copy, const std::string& reason);
    void attempt(Copy& copy, const std::function<void()>& action);
    void move_aside(Copy& copy);
    void write(Copy& copy);
    void write_to_disk();
    void write_checkpoint();

    Disk& files_;
    PackModel model_;
    Copy disk_;
    std::optional<Copy> checkpoint_;
    StoredLearned state_;
    double state_of_charge_ = unknown;
    bool disk_is_stale_ = false;
    std::vector<std::string> notices_;
};

}  // namespace cellkeeper
