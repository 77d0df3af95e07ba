#pragma once

#include <cstdint>
#include <string>
#include <utility>

#include "core/rate_limit.hpp"
#include "daemon/packs/control_loop.hpp"
#include "daemon/packs/limits_keeper.hpp"
#include "daemon/packs/overview_keeper.hpp"
#include "daemon/packs/policy_keeper.hpp"

namespace cellkeeper {

/// A pack as the main thread sees it: its latest status, its policy, and its threads. No call waits
/// for the chip or the disk, and nor does the destructor once the pack has ended.
class Pack {
public:
    struct Ingredients {
        RecordedPack entry;
        RecordedPacks predecessors;  ///< see ControlLoop
        LoadedPolicy policy;
        std::optional<StoredLimits> limits;
        std::optional<OverviewMemory> overview;
        Paths paths;
    };

    /// Touches no device and no file yet.
    Pack(Ingredients ingredients, Platform& platform);

    [[nodiscard]] const RecordedPack& entry() const { return entry_; }
    [[nodiscard]] const PackConfig& config() const { return entry_.config; }
    [[nodiscard]] const Policy& policy() const { return policy_.policy(); }
    [[nodiscard]] const PackStatus& status() const { return status_; }
    [[nodiscard]] const std::string& summary() const { return summary_; }
    /// Null unless they are configured.
    [[nodiscard]] const ChargeLimits* limits() const { return limits_.limits(); }
    [[nodiscard]] const Overview& overview() const { return overview_.overview(); }
    /// How often it has taken a reloaded file.
    [[nodiscard]] std::uint64_t reloads() const { return reloads_; }
    /// How the trips in force do not suit the pack.
    [[nodiscard]] const std::vector<std::string>& trip_warnings() const { return trip_warnings_; }

    /// Microseconds since the epoch; 0 before the first good sample.
    [[nodiscard]] std::uint64_t measured_at_us() const { return measured_at_us_; }

    // What clients may ask.
    void change_policy(PolicyChanges changes, const Caller& caller, PolicyStore::Answer answer) {
        policy_.update(std::move(changes), caller, std::move(answer));
    }
    void reset_policy(const Caller& caller, PolicyStore::Answer answer) {
        policy_.reset(caller, std::move(answer));
    }
    void request(const CellSet& cells, Duration duration, const Caller& caller);
    [[nodiscard]] CellSet requested_cells() const;
    void end_request(const Caller& caller);
    void correct(const Correction& correction, const Caller& caller);

    // What the roster may ask.
    /// Takes the device's lock without a transfer. Throws DeviceError if another process has it.
    void claim_device() { loop_->link().claim_device(); }
    /// Only the first call counts.
    void start();
    /// Takes the policy and limits of a reloaded file whose hardware is the same.
    void reload(RecordedPack entry);
    void ask_to_stop();

    /// Takes up what the threads have done. Returns when to call it again at the latest.
    Instant work();
    /// Takes the latest poll, or goes offline if that is overdue (S7). True if there is news.
    bool refresh(Instant now);
    /// When refresh() is due even if no poll has ended.
    [[nodiscard]] Instant limits_due() const { return limits_.next_update(); }
    /// From then on the control loop counts as hung, unless a poll ends first.
    [[nodiscard]] Instant overdue_at() const;

    /// Until then, the control loop wakes only to read the current.
    [[nodiscard]] Instant poll_due() const {
        return (loop_ ? loop_->progress() : progress_).poll_due;
    }
    [[nodiscard]] bool is_controlling() const;
    [[nodiscard]] bool has_reached_chip() const { return progress_.has_reached_chip; }
    /// It has tried, and its chip has never answered. So it has ordered no bleeding.
    [[nodiscard]] bool is_unreached() const {
        return progress_.has_tried_chip && !has_reached_chip();
    }
    [[nodiscard]] bool had_predecessors() const { return had_predecessors_; }
    /// The clients' changes in force, if the disk does not have them.
    [[nodiscard]] std::optional<StoredPolicy> unstored_policy() const { return policy_.unstored(); }
    /// Its last write included.
    [[nodiscard]] bool has_ended() const { return has_ended_; }
    /// The predecessors whose stop is unconfirmed, and the pack itself once its own has failed.
    [[nodiscard]] const RecordedPacks& unstopped() const { return unstopped_; }
    [[nodiscard]] RecordedPacks take_unstopped() { return std::exchange(unstopped_, {}); }

private:
    void adopt_policy();
    void review_protection();
    void follow_loop();
    void log_request(const std::string& what, const Caller& caller);

    RecordedPack entry_;
    RecordedPacks unstopped_;
    bool had_predecessors_ = !unstopped_.empty();
    Platform& platform_;

    PackStatus status_;
    PackStatus previous_status_;
    std::string summary_;
    std::optional<Trips> logged_trips_;
    std::vector<std::string> trip_warnings_;
    std::uint64_t measured_at_us_ = 0;
    std::uint64_t reloads_ = 0;
    bool hung_ = false;

    std::optional<ManualRequest> request_;
    RateLimit request_lines_{20, 10s};
    std::uint64_t unlogged_requests_ = 0;

    DiskWorker worker_;
    PolicyKeeper policy_;
    LearnedKeeper learned_;
    LimitsKeeper limits_;
    OverviewKeeper overview_;
    std::shared_ptr<ControlLoop> loop_;  ///< the worker takes it in the end, since closing may wait
    ControlLoop::Progress progress_;
    bool is_started_ = false;
    bool is_stopping_ = false;
    bool has_ended_ = false;
};

}  // namespace cellkeeper
