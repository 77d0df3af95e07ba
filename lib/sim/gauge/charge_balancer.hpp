#pragma once

#include <optional>

#include "sim/gauge/flash.hpp"
#include "sim/gauge/gauging.hpp"

namespace cellkeeper::sim::gauge {

/// What the balancing times were last computed from, and what came out.
struct BalancingPlan {
    PerCell times_s{};
    PerCell dods{};
    int total_mah = 0;
};

/// Impedance Track's balancing: each cell bleeds for as long as its excess charge takes.
class ChargeBalancer {
public:
    ChargeBalancer(const Firmware& firmware, const Flash& flash)
        : firmware_(firmware), flash_(flash) {}

    /// Returns the switches to close; bit 0 is cell 1's.
    unsigned run(const Readings& readings, const Gauging& gauging,
                 std::optional<Seconds> time_asleep, Seconds elapsed);
    void clear();

    [[nodiscard]] bool possible(const Gauging& gauging) const;
    [[nodiscard]] BalancingPlan plan() const { return plan_.value_or(BalancingPlan{}); }
    [[nodiscard]] const PerCell& times_left_s() const { return times_left_s_; }

private:
    void count_down(Seconds elapsed);
    void follow_sleep(int rsoc, std::optional<Seconds> time_asleep);
    [[nodiscard]] bool is_plan_due(const Readings& readings, const Gauging& gauging,
                                   bool allowed_at_rest) const;
    void make_plan(const Readings& readings);
    [[nodiscard]] unsigned choose() const;
    [[nodiscard]] double seconds_per_mah(unsigned cell) const;

    const Firmware& firmware_;
    const Flash& flash_;
    std::optional<BalancingPlan> plan_;
    Seconds plan_age_{};
    PerCell times_left_s_{};
    unsigned switches_ = 0;
    bool allowed_in_sleep_ = false;
};

}  // namespace cellkeeper::sim::gauge
