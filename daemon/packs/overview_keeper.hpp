#pragma once

#include <optional>
#include <string>

#include "core/rate_limit.hpp"
#include "daemon/packs/disk_worker.hpp"
#include "store/overview_store.hpp"

namespace cellkeeper {

/// What an earlier run left of a pack's log. It waits for the disk.
std::optional<OverviewMemory> load_overview(const PackConfig& pack, const Paths& paths,
                                            Platform& platform);

/// One pack's overview on the main thread. The disk worker stores its log: at once when something
/// goes wrong, since the power may be about to fail, and otherwise seldom, to spare the SD card.
class OverviewKeeper {
public:
    OverviewKeeper(const PackConfig& pack, const std::optional<OverviewMemory>& stored,
                   const Paths& paths, Platform& platform, DiskWorker& worker);

    [[nodiscard]] const Overview& overview() const { return overview_; }

    void update(const PackCondition& condition);
    /// The last write, as the pack ends.
    void finish();

private:
    [[nodiscard]] WallTime wall_time() const;
    void save();

    std::string name_;
    Platform& platform_;
    DiskWorker& worker_;
    OverviewStore store_;
    Overview overview_;

    Instant save_by_;
    bool has_unsaved_critical_ = false;
    RateLimit critical_writes_{10, 1h};
    RateLimit other_writes_{4, 1h};
    bool is_saving_ = false;
    bool saving_fails_ = false;
};

}  // namespace cellkeeper
