#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "control/status.hpp"
#include "core/chemistry.hpp"
#include "limits/charge_stage.hpp"
#include "limits/limit_settings.hpp"

namespace cellkeeper {

/// What chargers and loads may do with the whole pack. The reasons are phrases for people.
struct ChargeLimits {
    double charge_voltage_v = unknown;
    double discharge_voltage_v = unknown;
    double charge_current_a = unknown;
    double discharge_current_a = unknown;
    std::string_view stage;
    std::string_view charge_reason;  ///< empty if nothing holds the current down
    std::string_view discharge_reason;
};

/// What the limits need to know of a pack's hardware.
struct LimitedPack {
    Chemistry chemistry;
    std::size_t cell_count;
    double capacity_ah;
    bool measures_current = true;  ///< if not, an unknown current is no fault
};

/// Works out a pack's limits. A current falls at once and rises slowly, and is zero until a sample
/// has shown that it need not be.
class ChargeLimiter {
public:
    ChargeLimiter(const LimitSettings& settings, const LimitedPack& pack);

    /// They count from the next update. The stage and its time carry on.
    void set_settings(const LimitSettings& settings) { settings_ = settings; }
    void update(const PackStatus& status, Instant now);
    [[nodiscard]] const ChargeLimits& limits() const { return limits_; }

private:
    /// A share of the configured current.
    struct Allowance {
        double share = 1;
        std::string_view reason;

        void cap(double most, std::string_view cause);
    };

    /// Lets the current fade out towards a bound. Once out, it stays so until well clear of it.
    class Taper {
    public:
        double share(double margin, double span, double reopening_share);

    private:
        bool closed_ = true;
    };

    /// Into the pack, or out of it.
    struct Flow {
        Taper cell;
        Taper cold;
        Taper heat;
        std::optional<Instant> alarmed_at;
        Allowance granted{0};

        Allowance by_temperature(const Sample& sample, double min_c, double max_c);
        void grant(Allowance allowed, bool alarmed, double most_rise, Instant now);
    };

    double track_highest_v(const Sample& sample);
    Allowance allow_charge(const Sample& sample, double highest_v);
    Allowance allow_discharge(const Sample& sample);
    [[nodiscard]] double charge_voltage_v(const Sample& sample, double highest_v) const;
    [[nodiscard]] double stopped_voltage_v() const;
    void publish(double voltage_v);

    LimitSettings settings_;
    double empty_v_;
    double cell_count_;
    bool measures_current_;
    ChargeStage stage_;
    std::vector<double> unbled_v_;  ///< each cell's last reading with its bleeder off
    CellSet was_bleeding_;
    Flow charge_;
    Flow discharge_;
    std::optional<Instant> trusted_at_;  ///< the last update, if it had good data
    ChargeLimits limits_;
};

}  // namespace cellkeeper
