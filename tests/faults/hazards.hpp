#pragma once

#include <array>
#include <vector>

#include "faults/allowances.hpp"
#include "faults/world.hpp"

namespace cellkeeper::faults {

/// The rules on who may bleed (S1 to S4), worked out from the board and from none of the guard's
/// code.
class Hazards {
public:
    Hazards(World& world, const Allowances& allowances);

    void set_orders(const Policy& policy, const std::optional<ManualRequest>& request);

    /// Call it whenever the board, the chip or the orders may have changed.
    void look();
    /// Call it when the daemon has published a sample.
    void note_sample();

    /// Throws Violation.
    void check(const CellSet& bleeding, bool autonomous);

private:
    /// A reason not to bleed, and since when it has held without a break.
    struct Hazard {
        std::string_view rule;
        Duration lag{};  ///< until the chip's readings show it
        std::optional<Instant> since;
        bool known = false;  ///< to the daemon, so that its hysteresis applies
    };

    void set(Hazard& hazard, bool holds) const;
    void set_past_limit(Hazard& hazard, double excess_k) const;
    void look_at_temperatures();
    void look_at_cells();
    [[nodiscard]] bool voltages_can_be_read() const;
    [[nodiscard]] bool mask_may_name_other_cells() const;
    [[nodiscard]] bool is_overdue(Instant since, Duration lag) const;
    void forbid(const Hazard& hazard, const CellSet& bleeding) const;
    void check_recall(const CellSet& bleeding) const;
    void check_pattern(const CellSet& bleeding) const;
    void check_load(const CellSet& bleeding) const;
    void check_lowest(const CellSet& bleeding) const;

    World& world_;
    Allowances allowances_;
    Policy policy_;
    std::optional<ManualRequest> request_;
    Instant hosts_turn_at_ = long_ago;  ///< when the chip was last seen not to choose by itself
    Instant thermistor_failed_at_ = long_ago;  ///< most recently
    Instant horizon_ = long_ago;
    std::optional<Instant> chips_own_since_;

    Hazard stuck_, impossible_, chip_fault_, hot_, cold_, die_hot_, thermistor_, loose_tap_;
    std::vector<Hazard> below_floor_;
    std::vector<Hazard> unasked_;
};

}  // namespace cellkeeper::faults
