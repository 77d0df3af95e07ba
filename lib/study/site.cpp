#include "study/site.hpp"

#include <cmath>
#include <numbers>

#include "study/home.hpp"

namespace cellkeeper::study {

double Site::room_c(double time_s) const {
    const auto wave = [&](double period_days, double peak_day) {
        return std::cos(2 * std::numbers::pi * (time_s / seconds_per_day - peak_day) / period_days);
    };
    // Two periods with no common multiple make the spells irregular.
    const double spell = spell_swing_k > 0 ? (wave(11.3, 3) + wave(26.9, 20)) / 2 : 0;
    return mean_room_c + season_swing_k * season(time_s) + spell_swing_k * spell +
           day_swing_k * wave(1, 16.0 / 24);
}

double Site::gradient(double time_s, double heating_k) const {
    return 1 + gradient_in_winter * (1 - season(time_s)) / 2 + gradient_per_heating_k * heating_k;
}

}  // namespace cellkeeper::study
