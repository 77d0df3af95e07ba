#pragma once

#include <string_view>

#include "core/alarm.hpp"
#include "limits/charge_limits.hpp"

namespace cellkeeper {

/// What sets charging apart from discharging.
struct Direction {
    Alarms alarms;  ///< that stop it
    double rise_time_s;
    double cell_warning_share;
    Cut cell_cut;
    Cut cold_cut;
    Cut heat_cut;
    std::string_view cell_reason;
    std::string_view fet_reason;

    static const Direction charge;
    static const Direction discharge;
};

/// How far the readings are from each bound: 0 at the bound, and 1 where the current starts to
/// fall. Unknown without a reading.
struct Margins {
    double cell = unknown;
    double cold = unknown;
    double heat = unknown;
};

/// The share of the configured current that may flow one way. It falls at once and rises slowly.
class Throttle {
public:
    /// Lets the current fade out towards a bound. Once out, it stays so until well clear of it.
    struct Taper {
        bool is_closed = true;
        bool warns = false;

        double share(double margin, double reopening_margin, double warning_margin);

        template <typename Self, typename Visitor>
        static void for_each_field(Self& self, Visitor&& visit) {
            visit("closed", self.is_closed);
            visit("warns", self.warns);
        }
    };

    /// All that is kept across a restart.
    struct State {
        Taper cell;
        Taper cold;
        Taper heat;
        double share = 0;
        double hold_s = 0;  ///< what is left of the ride-through
        double rest_s = 0;  ///< what is left of the rest after an alarm
        bool is_cut_off = false;

        template <typename Self, typename Visitor>
        static void for_each_field(Self& self, Visitor&& visit) {
            visit("cell", self.cell);
            visit("cold", self.cold);
            visit("heat", self.heat);
            visit("share", self.share);
            visit("hold_s", self.hold_s);
            visit("rest_s", self.rest_s);
            visit("cut_off", self.is_cut_off);
        }
    };

    /// What a sample, trusted or not, says of this direction.
    struct Evidence {
        Margins margins;
        Alarms alarms;
        bool fet_is_open = false;
        bool current_flows = false;
        double most_share = 1;  ///< for `other_reason`
        std::string_view other_reason;
    };

    explicit Throttle(const Direction& direction) : direction_(&direction) {}

    void pass(double seconds);
    /// For a trusted sample. The share may rise as far as it does in `rising_s`, and be held for
    /// `hold_s` if no temperature bound is near.
    void follow(const Evidence& evidence, double rising_s, double hold_s);
    /// Without one: keeps the share for as long as the hold lasts and nothing speaks against it.
    void ride_through(const Evidence& evidence, std::string_view doubt);

    [[nodiscard]] FlowLimit limit(double full_a) const;
    [[nodiscard]] Cuts cuts() const;
    [[nodiscard]] bool is_stopped() const { return state_.share <= 0; }

    [[nodiscard]] const State& state() const { return state_; }
    void restore(const State& state) { state_ = state; }

private:
    void cap(double most_share, std::string_view reason);
    void take_alarms_and_fet(const Evidence& evidence);

    const Direction* direction_;
    State state_;
    std::string_view reason_;
};

}  // namespace cellkeeper
