#pragma once

#include "limits/charge_limits.hpp"
#include "limits/limit_settings.hpp"

namespace cellkeeper {

/// The charge voltage. Some inverters export whatever holds a pack above it, so below the pack's
/// own voltage it falls only slowly.
class ChargeVoltage {
public:
    /// All that is kept across a restart. Voltages are of the mean cell.
    struct State {
        double limit_v = unknown;
        double ramp_v = unknown;  ///< what the limit would be without a high cell
        double pack_v = unknown;  ///< at the last trusted sample

        template <typename Self, typename Visitor>
        static void for_each_field(Self& self, Visitor&& visit) {
            visit("limit_v", self.limit_v);
            visit("ramp_v", self.ramp_v);
            visit("pack_v", self.pack_v);
        }
    };

    struct Reading {
        double mean_v = 0;
        double highest_v = 0;
        bool may_be_charging = false;
        bool is_floating = false;
        bool is_stopped = false;  ///< no charge may flow
    };

    explicit ChargeVoltage(const LimitSettings& settings)
        : state_{settings.float_v, settings.float_v} {}

    void follow(const Reading& reading, const LimitSettings& settings, double elapsed_s);
    /// Without readings, once the charge current is no longer held. It never rises then.
    void retreat(const LimitSettings& settings, double elapsed_s);

    [[nodiscard]] const State& state() const { return state_; }
    void restore(const State& state) { state_ = state; }

private:
    State state_;
};

}  // namespace cellkeeper
