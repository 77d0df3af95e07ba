#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "chips/bq769x2/registers.hpp"
#include "chips/common/ntc.hpp"

namespace cellkeeper::bq769x2 {

/// By their code in DA Configuration.
inline constexpr std::array current_units_a{0.0001, 0.001, 0.01, 0.1};

/// The finest unit in which 16 bits span the input's whole 200 mV, so that no current clips.
inline std::uint32_t current_unit_code(const ChipSetup& setup) {
    const double least_a = setup.current_unit_a.value_or(0.2 / setup.shunt_ohm / 32767);
    const auto* const unit =
        std::lower_bound(current_units_a.begin(), current_units_a.end() - 1, least_a * 0.999);
    return static_cast<std::uint32_t>(unit - current_units_a.begin());
}

inline float cc_gain_for(double shunt_ohm) {
    return static_cast<float>(7.5684 / (shunt_ohm * 1000));
}

inline double celsius(std::int16_t decikelvin) {
    return decikelvin / 10.0 - zero_celsius_k;
}

/// The chip converts as if for a 103AT, which is what a default Thermistor describes.
inline double true_temperature_c(const Thermistor& ntc, double chip_c) {
    return chip_c < -40 || chip_c > 125 ? unknown : temperature_c(ntc, resistance_ohm({}, chip_c));
}

inline double chip_temperature_c(const Thermistor& ntc, double true_c) {
    return temperature_c({}, resistance_ohm(ntc, true_c));
}

inline unsigned pin_index(std::string_view pin) {
    return static_cast<unsigned>(std::ranges::find(pins, pin) - pins.begin());
}

}  // namespace cellkeeper::bq769x2
