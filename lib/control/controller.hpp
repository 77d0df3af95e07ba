#pragma once

#include <optional>

#include "chips/monitor.hpp"
#include "control/block_keeper.hpp"
#include "control/bookkeeper.hpp"
#include "control/decider.hpp"
#include "control/delegation.hpp"
#include "control/pack_model.hpp"
#include "control/polarity_watch.hpp"
#include "control/spike_filter.hpp"
#include "control/status.hpp"
#include "core/device_error.hpp"

namespace cellkeeper {

/// One pack's state machine. It knows no bus, file or thread, and its time is injected.
class Controller {
public:
    /// A new policy or request is to shorten a longer wait for the next step to this. No flood of
    /// them makes steps any faster.
    static constexpr Duration max_order_delay = 1s;

    Controller(PackModel model, const Policy& policy, Monitor& monitor, Clock& clock);
    Controller(const Controller&) = delete;
    Controller& operator=(const Controller&) = delete;

    /// Both take effect at the next step.
    void set_policy(const Policy& policy);
    void set_request(const std::optional<ManualRequest>& request) { decider_.set_request(request); }

    /// It shows in the status after the next good sample.
    void correct(const Correction& correction) { bookkeeper_.estimator().correct(correction); }

    /// Puts a strategy that no policy can name in place of the policy's, until that next changes:
    /// for comparing others' rules under the same guard.
    void set_strategy(std::unique_ptr<Strategy> strategy) {
        decider_.set_strategy(std::move(strategy));
    }

    /// One poll: measure, decide, guard, and only then refresh the chip's timer (S1). Returns when
    /// the next one is due.
    Instant step();

    /// With slow polls, charge is counted from readings of the current alone in between. This is
    /// when read_current() is next due, or else `poll_due`.
    [[nodiscard]] Instant next_reading_due(Instant poll_due) const;
    void read_current();

    /// Stops all bleeding (S5). Throws DeviceError if cells may be bleeding and that fails.
    void shut_down();

    /// Whether a start has ever succeeded, and so ended whatever an earlier run left bleeding.
    [[nodiscard]] bool has_reached_chip() const { return has_reached_chip_; }

    [[nodiscard]] Learned learned() const { return bookkeeper_.estimator().learned(); }

    /// Before the first step; see Estimator::restore().
    [[nodiscard]] bool restore(const Learned& learned, std::optional<Duration> gap);

    [[nodiscard]] const PackStatus& status() const { return status_; }

private:
    enum class Phase { disconnected, warming_up, polling };

    void hand_over_rule();
    void start();
    void warm_up();
    [[nodiscard]] Duration poll();
    [[nodiscard]] Duration poll_interval() const;
    [[nodiscard]] std::string explain(Alarms from_chip, const Sample& sample) const;
    void check_polarity(Sample& sample, Instant now);
    void watch(const GaugeReport& report, const CellSet& bleeding);
    void steer(Sample& sample, Instant now);
    void drive(const CellSet& admitted, Sample& sample);
    void explain_read_back(const CellSet& bleeding);
    void publish(Sample sample, Instant now);
    void go_offline(const DeviceError& error);
    [[nodiscard]] bool chip_may_carry_on();

    PackModel model_;
    Monitor& monitor_;
    Clock& clock_;
    SpikeFilter spikes_;
    PolarityWatch polarity_;
    BlockKeeper blocks_;
    Bookkeeper bookkeeper_;
    Decider decider_;
    PackStatus status_;

    Delegation delegation_;
    std::optional<AutonomousRule> chips_rule_;
    bool may_hold_rule_ = false;  ///< the chip; a withdrawn rule stays until a start has removed it

    Phase phase_ = Phase::disconnected;
    bool has_reached_chip_ = false;
    Instant retry_at_;  ///< of starting or warming up
    Duration back_off_{};
    bool current_has_failed_ = false;  ///< since the last poll

    CellSet commanded_;
    Instant commanded_at_;
    bool may_be_bleeding_ = false;
};

}  // namespace cellkeeper
