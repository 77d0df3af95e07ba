#pragma once

#include <optional>
#include <string>

#include "core/rate_limit.hpp"
#include "daemon/packs/disk_worker.hpp"
#include "limits/limiter.hpp"
#include "store/limits_store.hpp"

namespace cellkeeper {

LimitedPack limited_pack(const Hardware& hardware);

/// What an earlier run left of a pack's limits. It waits for the disk.
std::optional<StoredLimits> load_limits(const PackConfig& pack, const Paths& paths,
                                        Platform& platform);

/// One pack's limiter on the main thread. It has the disk worker store enough for a restart to
/// change nothing.
class LimitsKeeper {
public:
    LimitsKeeper(const PackConfig& pack, const std::optional<StoredLimits>& stored,
                 const Paths& paths, Platform& platform, DiskWorker& worker);

    /// Null unless limits are configured.
    [[nodiscard]] const ChargeLimits* limits() const {
        return limiter_ ? &limiter_->limits() : nullptr;
    }

    /// For a reloaded file.
    void configure(const PackConfig& pack);
    void update(const PackStatus& status, const Policy& policy, Instant now);
    /// When update() is due even without a new status.
    [[nodiscard]] Instant next_update() const {
        return limiter_ ? limiter_->next_update() : Instant::max();
    }
    /// The last write, as the pack ends.
    void finish();

private:
    void save(bool on_disk_too);

    std::string name_;
    Platform& platform_;
    DiskWorker& worker_;
    LimitsStore store_;
    bool has_checkpoint_;
    bool is_in_bank_ = false;
    std::optional<ChargeLimiter> limiter_;
    Moment updated_;

    ChargeLimits saved_;
    Stage stage_on_disk_ = Stage::charging;
    Instant written_to_disk_at_;
    RateLimit stage_writes_{4, 2h};
    bool is_saving_ = false;
    bool saving_fails_ = false;
};

}  // namespace cellkeeper
