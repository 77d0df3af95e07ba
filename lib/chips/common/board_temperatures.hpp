#pragma once

#include <cmath>

#include "chips/setup.hpp"
#include "core/sample.hpp"

namespace cellkeeper {

/// Enters the reading of a thermistor on the FETs or the shunt. The hottest that works counts.
inline void note_board_temperature(const Thermistor& ntc, double temperature_c, Sample& sample) {
    double& hottest_c =
        ntc.place == ThermistorPlace::fets ? sample.fet_temperature_c : sample.shunt_temperature_c;
    hottest_c = std::fmax(hottest_c, temperature_c);
}

}  // namespace cellkeeper
