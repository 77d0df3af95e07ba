#pragma once

#include <cmath>
#include <cstdint>

#include "chips/common/ntc.hpp"

namespace cellkeeper::bq7690x {

inline constexpr double shunt_count_v = 1e-6;  // of a calibrated reading, at the factory's gain
inline constexpr double ts_pullup_ohm = 20'000;
inline constexpr double ts_open_code = 19'416;  // the data sheet's typical value

/// Hotter is lower.
inline double ts_code(const Thermistor& ntc, double temperature_c) {
    const double ntc_ohm = resistance_ohm(ntc, temperature_c);
    return ts_open_code * ntc_ohm / (ntc_ohm + ts_pullup_ohm);
}

/// Unknown for a thermistor that is shorted or open.
inline double ts_temperature_c(const Thermistor& ntc, double code) {
    if (code < 100 || code > 18'500) {
        return unknown;
    }
    return temperature_c(ntc, ts_pullup_ohm * code / (ts_open_code - code));
}

}  // namespace cellkeeper::bq7690x
