#pragma once

#include <cmath>

#include "chips/setup.hpp"
#include "core/units.hpp"

// The beta model of a thermistor.
namespace cellkeeper {

inline constexpr double ntc_reference_k = zero_celsius_k + 25;

inline double resistance_ohm(const Thermistor& ntc, double temperature_c) {
    return ntc.resistance_ohm *
           std::exp(ntc.beta_k * (1 / (temperature_c + zero_celsius_k) - 1 / ntc_reference_k));
}

inline double temperature_c(const Thermistor& ntc, double resistance_ohm) {
    return 1 / (1 / ntc_reference_k + std::log(resistance_ohm / ntc.resistance_ohm) / ntc.beta_k) -
           zero_celsius_k;
}

}  // namespace cellkeeper
