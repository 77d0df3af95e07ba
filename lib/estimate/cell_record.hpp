#pragma once

#include <cmath>
#include <cstdint>

#include "estimate/cell_filter.hpp"

namespace cellkeeper {

/// What the last full charge showed of a cell's lead.
enum class Standing : std::uint8_t {
    unseen,
    at_least,  ///< it reached the knee, but most cells did not
    at_most,   ///< it stayed on the plateau
    measured,
};

/// All that is known of how one cell differs. Charges are shares of the capacity.
struct CellRecord {
    /// What may be bled from a cell beyond what a full charge has confirmed, if the curve is flat.
    static constexpr double unconfirmed_allowance = 0.015;
    static constexpr double futile_bled_to_fail = 0.015;

    CellFilter filter;
    Standing standing = Standing::unseen;
    double days_since_knee = 0;
    double knee_doubt = 0;  ///< Clue::doubt, as of late
    double capacity = 0;    ///< above the median cell's
    double allowance = unconfirmed_allowance;
    double total_bled = 0;
    /// What it has lost beyond a sound cell's self-discharge, since it last kept up with one.
    double leaked = 0;
    bool is_leaking = false;
    /// What it has been bled while it was ahead and bleeding seemed to have no effect.
    double futile_bled = 0;

    // The rest is not stored.
    double unbooked_bled = 0;
    double knee_misses = 0;  ///< a running mean of the surprises, in standard deviations
    double profile_misses = 0;
    double credible_lead = 0;    ///< on top of the filter's, from its profile at face value
    double doubt = 0;            ///< of the lead, beyond the filter's own
    double unreviewed_loss = 0;  ///< by drift and by clues, since the last check for a leak
    double days_since_clue = 0;
    double excess = 0;

    [[nodiscard]] bool ignores_bleeding() const { return futile_bled >= futile_bled_to_fail; }
    [[nodiscard]] double lead() const { return filter.mean(CellFilter::lead) + credible_lead; }
    /// A bigger cell is less far from full at the same missing charge.
    [[nodiscard]] double lead_at(double state_of_charge) const {
        return lead() + capacity * (1 - state_of_charge);
    }
    /// The last full charge, not long ago, left it behind.
    [[nodiscard]] bool stayed_on_plateau() const {
        return standing == Standing::at_most && days_since_knee < 30;
    }
    /// How far the lead may be off, at so many standard deviations.
    [[nodiscard]] double margin(double deviations) const {
        return std::hypot(deviations * filter.deviation(CellFilter::lead), doubt);
    }
};

}  // namespace cellkeeper
