#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "estimate/cell_record.hpp"
#include "estimate/imbalance_memory.hpp"
#include "estimate/knee_watch.hpp"
#include "estimate/leak_watch.hpp"
#include "estimate/profiles.hpp"
#include "estimate/weighing.hpp"

namespace cellkeeper {

/// How the cells differ, and how much each can safely lose. Charge is a share of the capacity.
class Imbalance {
public:
    Imbalance(const OcvCurve& curve, double knee_v, std::size_t cell_count);

    void take_bled(std::size_t cell, double charge);
    void forget_cell(std::size_t cell);

    /// True if the records have been brought up to date, which they are every few minutes.
    bool observe(const CellsReading& reading);

    /// Time has passed unobserved. Absent: nobody knows how long.
    void skip(std::optional<Duration> gap);

    /// The median cell has about zero for its lead, drift and capacity.
    [[nodiscard]] std::span<const CellRecord> cells() const { return cells_; }
    [[nodiscard]] bool testing_for_leak() const {
        return leaks_.needs_a_pause() && !has_other_balancer();
    }
    /// While another balancer works on the pack, nothing can be said of leaks or bleeders. Next to
    /// nothing is bled, unless the cells drift apart all the same.
    [[nodiscard]] bool has_other_balancer() const { return days_to_give_way_ > 0; }

    /// Whether there is evidence of every cell's lead.
    [[nodiscard]] bool knows_every_lead() const { return known_; }
    [[nodiscard]] bool watching_knee() const { return knee_ && knee_->is_watching(); }

    [[nodiscard]] ImbalanceMemory memory() const;
    /// False if it does not fit this pack or holds impossible values.
    [[nodiscard]] bool restore(const ImbalanceMemory& memory);

private:
    void catch_up();
    [[nodiscard]] bool leaves_it_to_other_balancer() const;
    void renew_allowances(double days);
    void confirm_allowances();
    void learn_from_profiles(std::span<const Clue> clues);
    void recentre();
    void fit_profiles();
    void conclude();

    OcvCurve curve_;
    std::vector<CellRecord> cells_;
    std::optional<KneeWatch> knee_;
    Profiles profiles_;
    LeakWatch leaks_;
    ClueScatter knee_scatter_;
    ClueScatter profile_scatter_;

    Duration pending_{};
    double days_to_give_way_ = 0;  ///< to another balancer
    bool known_ = false;
};

}  // namespace cellkeeper
