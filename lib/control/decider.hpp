#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "balance/guard.hpp"
#include "balance/scheduler.hpp"
#include "balance/strategy.hpp"
#include "balance/turns.hpp"
#include "control/pack_model.hpp"
#include "control/settled_reading.hpp"
#include "control/status.hpp"

namespace cellkeeper {

/// Cells to bleed in place of the strategy's, until a set time.
struct ManualRequest {
    static constexpr Duration max_duration = 24h;

    CellSet cells;
    Instant expires_at;
};

/// From a sample to the cells that may bleed: settling, the strategy or a manual request, the
/// scheduler or turns, and the guard. It touches no chip.
class Decider {
public:
    Decider(const PackModel& model, const Policy& policy);

    void set_policy(const Policy& policy);
    void set_strategy(std::unique_ptr<Strategy> strategy) { strategy_ = std::move(strategy); }
    void set_request(const std::optional<ManualRequest>& request) { request_ = request; }

    /// Fills in the balancing part of `status`, and returns the cells that passed the guard.
    CellSet decide(const Sample& sample, Instant now, PackStatus& status);

    /// Call it instead of decide() at a poll without a sample.
    void skip(Instant now, PackStatus& status);

private:
    void expire_request(Instant now, PackStatus& status);
    void track_settling(const Sample& sample, Instant now);
    void forget_readings();
    void propose(const Sample& sample, const Estimate& estimate, Instant now);
    void report_wishes(PackStatus& status) const;
    [[nodiscard]] bool goes_by_charge() const;
    [[nodiscard]] bool needs_pause(bool by_charge, Instant now) const;

    const PackModel& model_;
    Policy policy_;
    std::unique_ptr<Strategy> strategy_;
    std::optional<ManualRequest> request_;
    Activity activity_;
    SettledReading settled_;
    std::optional<Instant> quiet_since_;    ///< every bleeder off, at any current
    std::optional<Instant> quiet_read_at_;  ///< the latest sample after settle_time of that
    std::vector<double> quiet_voltages_v_;
    Turns turns_;
    Scheduler scheduler_;
    Guard guard_;
    std::vector<Wish> wishes_;
    std::vector<double> bleed_currents_a_;
    CellSet admitted_;
};

}  // namespace cellkeeper
