#pragma once

#include <mutex>
#include <optional>
#include <string>

#include "daemon/packs/disk_worker.hpp"
#include "store/learned_store.hpp"

namespace cellkeeper {

/// Passes what one pack has learned from its control loop to its disk worker.
class LearnedKeeper {
public:
    LearnedKeeper(const PackConfig& pack, const Paths& paths, Platform& platform,
                  DiskWorker& worker);

    // For the worker's jobs.
    /// Offers the stored state to `restore`.
    void load(const LearnedStore::Restore& restore);
    /// Writes what has not been written yet.
    void finish();

    // For the control loop.
    /// Whether enough has happened since the last offer.
    [[nodiscard]] bool wants(double state_of_charge, const Moment& measured) const;
    /// Does not wait. It replaces a snapshot that has not been looked at yet.
    void offer(LearnedStore::Snapshot snapshot);

private:
    void keep_latest();
    void log_notices();

    std::string name_;
    Platform& platform_;
    DiskWorker& worker_;
    LearnedStore store_;
    double offered_charge_ = unknown;
    std::optional<Moment> offered_at_;

    std::mutex mutex_;
    std::optional<LearnedStore::Snapshot> snapshot_;
};

}  // namespace cellkeeper
