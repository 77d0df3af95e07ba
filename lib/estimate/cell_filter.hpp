#pragma once

#include <cstddef>

#include "estimate/clue.hpp"
#include "estimate/kalman.hpp"

namespace cellkeeper {

/// A Kalman filter of how one cell differs from the median one. Charge is a share of the capacity.
///
/// A cell counts as level until there is evidence against that. So before the first full charge,
/// its lead is what it has gained since it was first seen.
class CellFilter : public Kalman<6> {
public:
    enum Quantity : std::size_t {
        lead,             ///< by how much charge it reaches full sooner
        drift,            ///< of the lead, per day
        profile_offset,   ///< the position that its profile shows, less the lead
        profile_bias,     ///< the same, but passing: it comes with the weather and the use
        pack_gain_error,  ///< of all bleeding in the pack: -1 if something undoes it
        own_gain_error,   ///< of this cell's bleeder, on top: -1 if that is dead
    };

    /// What the two kinds of clue see.
    static constexpr Row at_the_knee{1};
    static constexpr Row in_the_profile{1, 0, 1, 1};
    /// Moves with the cell's charge, and not with a revised lead.
    static constexpr Row position{1, 0, 1};
    static constexpr Row gain_error{0, 0, 0, 0, 1, 1};

    CellFilter();
    /// For a cell that has changed all of a sudden.
    static CellFilter after_a_change();

    /// `bias` is the standard deviation that profile_bias tends to.
    void age(double days, double bias);
    void take_bled(double own, double median_cells);

    /// The lead turns out to be something else, although the cell has not moved.
    void revise_lead(double change);
    /// The lead may be anything, although the cell has not moved.
    void release_lead();
    /// Its profile starts afresh. The lead and the drift stay.
    void restart_position();
    /// Clues keep missing by this much, and on the same side.
    void doubt(double surprise);

    /// Whether a real cell could be so.
    [[nodiscard]] bool is_possible() const;

private:
    void widen_to(Quantity quantity, double deviation);
};

}  // namespace cellkeeper
