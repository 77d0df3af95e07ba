#pragma once

#include <cstdint>
#include <expected>
#include <filesystem>
#include <functional>
#include <map>
#include <string>

#include "config/policy_store.hpp"
#include "config/rate_limit.hpp"
#include "control/charge_limits.hpp"
#include "control_thread.hpp"

namespace cellkeeper {

/// Names whoever made a change. It is called only for the journal, since it may ask the bus.
using Caller = std::function<std::string()>;

/// A pack as the main thread sees it: its latest status, its policy, and its control thread.
class Pack {
public:
    Pack(PackConfig config, const std::filesystem::path& state_dir, const Events& events,
         const std::filesystem::path& trace_path);

    [[nodiscard]] const PackConfig& config() const { return config_; }
    [[nodiscard]] const Policy& policy() const { return store_.policy(); }
    [[nodiscard]] const PackStatus& status() const { return status_; }
    [[nodiscard]] std::optional<ChargeLimits> limits() const {
        return limiter_ ? std::optional(limiter_->limits()) : std::nullopt;
    }
    /// Microseconds since the epoch; 0 before the first good sample.
    [[nodiscard]] std::uint64_t measured_at_us() const { return measured_at_us_; }
    [[nodiscard]] ControlThread& thread() { return thread_; }
    /// Until the last write, which follows the control thread's end.
    [[nodiscard]] bool is_saving() const { return keeper_.is_running(); }

    /// Takes the latest poll, or goes offline if that is overdue (S7). True if there is news.
    bool refresh(Instant now);

    /// From then on the control loop counts as hung, unless a poll ends first.
    [[nodiscard]] Instant overdue_at() const;

    std::expected<void, Refusal> change_policy(const std::map<std::string, PolicyValue>& changes,
                                               const Caller& caller);
    std::expected<void, Refusal> reset_policy(const Caller& caller);
    /// Takes the policy and limits of a reloaded file whose hardware is the same.
    void reload(PackConfig config);

    void request(const CellSet& cells, Duration duration, const Caller& caller);
    [[nodiscard]] CellSet requested_cells() const {
        return steady_now() < request_.expires_at ? request_.cells : CellSet();
    }
    void end_request(const Caller& caller);

private:
    void adopt_policy(const Policy& before, const Caller& caller);
    void adopt_limits();
    void log_request(const std::string& what, const Caller& caller);
    void log_notices();

    PackConfig config_;
    PolicyStore store_;
    PackStatus status_;
    PackStatus previous_status_;
    std::optional<ChargeLimiter> limiter_;
    std::uint64_t measured_at_us_ = 0;
    bool hung_ = false;
    ManualRequest request_;
    RateLimit request_lines_{20, 10s};
    std::uint64_t unlogged_requests_ = 0;
    LearnedKeeper keeper_;
    ControlThread thread_;
};

}  // namespace cellkeeper
