#pragma once

#include "chips/common/ntc.hpp"

// A thermistor to ground under a pull-up. Its ratio is its share of the supply: hotter is lower.
namespace cellkeeper {

inline double ratio_at(const Thermistor& ntc, double temperature_c) {
    const double ntc_ohm = resistance_ohm(ntc, temperature_c);
    return ntc_ohm / (ntc_ohm + ntc.pull_up_ohm);
}

inline double temperature_at(const Thermistor& ntc, double ratio) {
    return ratio > 0 && ratio < 1 ? temperature_c(ntc, ntc.pull_up_ohm * ratio / (1 - ratio))
                                  : unknown;
}

}  // namespace cellkeeper
