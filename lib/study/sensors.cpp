#include "study/sensors.hpp"

#include <cmath>

namespace cellkeeper::study {

Sensors::Sensors(const SensorErrors& errors, Resolution resolution, const ChipSetup& setup,
                 std::uint32_t seed)
    : random_(seed, sim::Random::Stream::sensors),
      current_{.gain = 1 + random_.normal(errors.shunt_gain),
               .offset = random_.normal(errors.shunt_offset_v) / setup.shunt_ohm,
               .noise = errors.shunt_noise_v / setup.shunt_ohm,
               .step = resolution.current_a},
      thermistor_{.offset = random_.normal(errors.thermistor_offset_k), .step = 0.1} {
    const double reference_gain = 1 + random_.normal(errors.reference_gain);
    for (std::size_t cell = 0; cell < setup.cell_count(); ++cell) {
        cells_.push_back({.gain = reference_gain + random_.normal(errors.channel_gain),
                          .offset = random_.normal(errors.channel_offset_v),
                          .noise = errors.cell_noise_v,
                          .step = resolution.cell_v});
    }
}

double Sensors::cell_voltage_v(std::size_t cell, double true_v) {
    return read(cells_[cell], true_v);
}

double Sensors::current_a(double true_a) {
    return read(current_, true_a);
}

double Sensors::temperature_c(double true_c) {
    return read(thermistor_, true_c);
}

double Sensors::read(const Channel& channel, double value) {
    const double sensed = value * channel.gain + channel.offset + random_.normal(channel.noise);
    return std::rint(sensed / channel.step) * channel.step;
}

}  // namespace cellkeeper::study
