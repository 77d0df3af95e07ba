#pragma once

#include "control/status.hpp"
#include "limits/charge_limits.hpp"
#include "limits/limit_settings.hpp"

namespace cellkeeper {

/// Where a pack is in its round: charging, holding the top for the balancer, then floating.
class ChargeStage {
public:
    /// All that is kept across a restart.
    struct State {
        bool has_topped_out = false;  ///< holding or floating
        bool is_floating = false;
        double in_stage_s = 0;
        double since_full_s = 0;
        double top_charge = unknown;  ///< the highest state of charge since the hold began
        bool wants_full_charge = false;

        template <typename Self, typename Visitor>
        static void for_each_field(Self& self, Visitor&& visit) {
            visit("topped_out", self.has_topped_out);
            visit("floating", self.is_floating);
            visit("in_stage_s", self.in_stage_s);
            visit("since_full_s", self.since_full_s);
            visit("top_charge", self.top_charge);
            visit("wants_full_charge", self.wants_full_charge);
        }
    };

    ChargeStage(Chemistry chemistry, double capacity_ah)
        : is_flat_(chemistry == Chemistry::lfp), capacity_ah_(capacity_ah) {}

    /// The status must have a voltage for every cell.
    void update(const PackStatus& status, const LimitSettings& settings, double elapsed_s);
    /// For a gap in the data, across which nothing counts as having lasted.
    void interrupt() { finished_s_ = low_s_ = resting_low_s_ = 0; }

    [[nodiscard]] Stage stage() const;
    [[nodiscard]] const State& state() const { return state_; }
    void restore(const State& state) { state_ = state; }

private:
    void enter(Stage stage);
    [[nodiscard]] bool has_been_drawn_on(const PackStatus& status,
                                         const LimitSettings& settings) const;
    [[nodiscard]] bool needs_full_charge(const Estimate& estimate,
                                         const LimitSettings& settings) const;

    bool is_flat_;
    double capacity_ah_;
    State state_;
    // How long each has lasted.
    double finished_s_ = 0;
    double low_s_ = 0;
    double resting_low_s_ = 0;
};

}  // namespace cellkeeper
