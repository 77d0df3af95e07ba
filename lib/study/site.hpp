#pragma once

namespace cellkeeper::study {

/// Where a pack stands, and how its home differs from the profile.
struct Site {
    unsigned start_day = 0;  ///< after midwinter
    double load_factor = 1;
    double pv_factor = 1;

    double mean_room_c = 24;
    double season_swing_k = 5;
    double spell_swing_k = 0;  ///< cold and warm spells, of a week or two
    double day_swing_k = 1.5;

    /// The differences between the cells' temperatures grow by these shares.
    double gradient_in_winter = 0;
    double gradient_per_heating_k = 0;

    /// These times count from a midnight in midwinter.
    [[nodiscard]] double room_c(double time_s) const;
    [[nodiscard]] double gradient(double time_s, double heating_k) const;

    [[nodiscard]] double coldest_c() const { return mean_room_c - swing_k(); }
    [[nodiscard]] double hottest_c() const { return mean_room_c + swing_k(); }

private:
    [[nodiscard]] double swing_k() const { return season_swing_k + spell_swing_k + day_swing_k; }
};

}  // namespace cellkeeper::study
