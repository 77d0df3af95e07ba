#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "chips/part.hpp"
#include "sim/random.hpp"

namespace cellkeeper::study {

/// Standard deviations. Gains and offsets are drawn once, and noise at every reading.
struct SensorErrors {
    double reference_gain = 0.0005;  ///< shared by all cells
    double channel_gain = 0.0003;
    double channel_offset_v = 0.001;
    double cell_noise_v = 0.0005;
    double shunt_gain = 0.005;
    double shunt_offset_v = 2e-6;
    double shunt_noise_v = 8e-6;
    double thermistor_offset_k = 0.5;
};

/// Turns true values into readings.
class Sensors {
public:
    Sensors(const SensorErrors& errors, Resolution resolution, const ChipSetup& setup,
            std::uint32_t seed);

    double cell_voltage_v(std::size_t cell, double true_v);
    double current_a(double true_a);
    double temperature_c(double true_c);

private:
    struct Channel {
        double gain = 1;
        double offset = 0;
        double noise = 0;
        double step = 0;
    };

    double read(const Channel& channel, double value);

    sim::Random random_;
    std::vector<Channel> cells_;
    Channel current_;
    Channel thermistor_;
};

}  // namespace cellkeeper::study
