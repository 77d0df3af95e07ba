#pragma once

#include <string>

#include "daemon/packs/caller.hpp"
#include "daemon/packs/disk_worker.hpp"
#include "store/policy_store.hpp"

namespace cellkeeper {

/// A pack's policy file, and what it held when the pack was made.
struct LoadedPolicy {
    /// Waits for the disk.
    LoadedPolicy(const std::string& pack, const Paths& paths, Disk& disk)
        : file(paths.state_dir, pack, disk), content(file.load()) {}

    PolicyFile file;
    PolicyFile::Content content;
};

/// One pack's policy on the main thread: it has the disk worker store changes, and logs them.
class PolicyKeeper {
public:
    using Adopt = std::function<void()>;

    /// `adopt` is called whenever another policy has come into force.
    PolicyKeeper(const PackConfig& pack, LoadedPolicy loaded, Platform& platform,
                 DiskWorker& worker, Adopt adopt);

    [[nodiscard]] const Policy& policy() const { return adopted_; }

    // As in PolicyStore.
    void update(PolicyChanges changes, const Caller& caller, PolicyStore::Answer answer);
    void reset(const Caller& caller, PolicyStore::Answer answer);
    void rebase(const PackConfig& pack);
    void close();
    [[nodiscard]] std::optional<StoredPolicy> unstored() const { return store_.unstored(); }

    /// Begins a write if one is due. Returns when to call it again at the latest.
    Instant work();
    [[nodiscard]] bool is_writing() const { return store_.is_writing(); }

private:
    PolicyStore::Answer adopting(const Caller& caller, PolicyStore::Answer answer);
    void adopt_at_once(const Caller& caller);
    void adopt(const Caller& caller);

    std::string name_;
    Platform& platform_;
    DiskWorker& worker_;
    PolicyFile file_;  ///< only for the worker's jobs
    PolicyStore store_;
    Adopt adopt_;
    Policy adopted_;
    RateLimit unstored_lines_{120, 10s};
};

}  // namespace cellkeeper
