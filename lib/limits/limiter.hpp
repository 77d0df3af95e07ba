#pragma once

#include <optional>

#include "control/status.hpp"
#include "core/chemistry.hpp"
#include "limits/bleed_sag.hpp"
#include "limits/limiter_memory.hpp"

namespace cellkeeper {

/// What the limits need to know of a pack's hardware.
struct LimitedPack {
    Chemistry chemistry;
    std::size_t cell_count;
    double capacity_ah;
    bool measures_current = true;  ///< if not, an unknown current is no fault
    bool has_fets = false;         ///< the FETs that the chip reports are in the current's path
};

/// Works out a pack's limits. A current is zero until a sample has shown that it need not be, and
/// rides through a short loss of data if the pack was far from every bound (S9).
class ChargeLimiter {
public:
    /// What the owner has decided.
    struct Orders {
        bool blocks_charge = false;
        bool blocks_discharge = false;
        bool is_in_bank = false;
        bool is_out_of_service = false;
    };

    ChargeLimiter(const LimitSettings& settings, const LimitedPack& pack, Instant now = {});

    /// Both count from the next update. The stage and its time carry on.
    void set_settings(const LimitSettings& settings);
    void set_orders(const Orders& orders) { orders_ = orders; }

    void update(const PackStatus& status, Instant now);
    /// Without fresh data the limits change by themselves, so update() is due by then.
    [[nodiscard]] Instant next_update() const;
    [[nodiscard]] const ChargeLimits& limits() const { return limits_; }

    /// As of the last update.
    [[nodiscard]] LimiterMemory memory() const;
    /// Before the first update. `gap` is the time since the memory's; absent if unknown. False,
    /// with nothing changed, if it holds impossible values.
    [[nodiscard]] bool restore(const LimiterMemory& memory, std::optional<Duration> gap);

private:
    /// The readings that matter. Each is unknown if no cell or thermistor has one.
    struct Extremes {
        double lowest_v = unknown;
        double highest_v = unknown;
        double coldest_c = unknown;
        double hottest_c = unknown;
    };

    static Extremes extremes_of(const Sample& sample);
    void follow(const PackStatus& status, double elapsed_s, Instant now);
    void ride_through(const PackStatus& status, std::string_view doubt, double elapsed_s);
    [[nodiscard]] Throttle::Evidence charge_evidence(const Sample& sample,
                                                     const Extremes& seen) const;
    [[nodiscard]] Throttle::Evidence discharge_evidence(const Sample& sample,
                                                        const Extremes& seen) const;
    [[nodiscard]] double leaking_fet_a() const;
    [[nodiscard]] double charge_hold_s(const PackStatus& status, double highest_v,
                                       double cell_margin) const;
    [[nodiscard]] double hold_s(double spare_charge, double current_a) const;
    [[nodiscard]] double rising_s(const Throttle& flow, double elapsed_s) const;
    void adopt_flows(const LimiterMemory& memory);
    void publish(Instant now);

    LimitSettings settings_;
    LimitedPack pack_;
    Orders orders_;
    ChargeStage stage_;
    ChargeVoltage voltage_;
    BleedSag sag_;
    Throttle charge_{Direction::charge};
    Throttle discharge_{Direction::discharge};
    bool has_had_data_ = false;
    ChargeLimits limits_;
};

}  // namespace cellkeeper
