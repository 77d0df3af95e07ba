#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "estimate/cell_filter.hpp"
#include "estimate/knee_watch.hpp"
#include "estimate/learned.hpp"
#include "estimate/slope_watch.hpp"

namespace cellkeeper {

/// How the cells differ, and how much each can safely lose. Charge is a share of the capacity.
class Imbalance {
public:
    Imbalance(const OcvCurve& curve, double knee_v, std::size_t cell_count);

    void take_bled(std::size_t cell, double charge);

    /// True if the filters have been brought up to date, which they are every few minutes.
    bool observe(const CellsReading& reading);

    /// Time has passed unobserved. Absent: nobody knows how long.
    void skip(std::optional<Duration> gap);

    /// The median cell has zero for its lead, drift and capacity.
    [[nodiscard]] std::span<const CellFilter> cells() const { return cells_; }

    [[nodiscard]] double excess(std::size_t cell) const { return excesses_[cell]; }
    [[nodiscard]] bool is_known() const { return known_; }
    [[nodiscard]] bool watching_knee() const { return knee_ && knee_->is_watching(); }

    [[nodiscard]] ImbalanceMemory memory() const;
    /// False, with nothing changed, if it does not fit this pack or holds impossible values.
    [[nodiscard]] bool restore(const ImbalanceMemory& memory);

private:
    struct Common {
        double value = 0;
        double variance = 0;
    };

    void catch_up();
    void learn(std::span<const Clue> clues);
    [[nodiscard]] Common common_part_of(std::span<const Clue> clues) const;
    void recentre();
    void run_up_debts(double days);
    void justify_excesses();

    std::vector<CellFilter> cells_;
    std::optional<KneeWatch> knee_;
    SlopeWatch slopes_;

    Duration pending_{};
    std::vector<double> unchecked_bled_;  ///< since the cell's lead was last measured
    /// Drift that is certain and has not been bled off. It can be made good even where the lead
    /// that it adds to is still in doubt, as in a first winter without a full charge.
    std::vector<double> drift_debts_;
    std::vector<double> excesses_;
    bool known_ = false;
    std::vector<double> scratch_;
};

}  // namespace cellkeeper
