#include "study/sensors.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <string>

#include "chips/bq769x0/conversions.hpp"
#include "chips/bq769x2/conversions.hpp"
#include "chips/bq76pl455a/registers.hpp"
#include "chips/bq79616/registers.hpp"
#include "chips/family.hpp"
#include "chips/registry.hpp"

namespace cellkeeper::study {
namespace {

struct FamilyResolution {
    std::string_view family;
    double cell_v;
    double (*current_a)(const ChipSetup&);
};

constexpr std::array<FamilyResolution, 5> resolutions{{
    {"BQ7690x", 0.001, [](const ChipSetup& setup) { return 1e-6 / setup.shunt_ohm; }},
    {"BQ769x0", bq769x0::Calibration{}.gain_v,
     [](const ChipSetup& setup) { return bq769x0::shunt_count_v / setup.shunt_ohm; }},
    {"BQ769x2", 0.001,
     [](const ChipSetup& setup) {
         return bq769x2::current_units_a.at(bq769x2::current_unit_code(setup));
     }},
    {"BQ79616", bq79616::cell_count_v, [](const ChipSetup&) { return unknown; }},
    {"BQ76PL455A", bq76pl455a::count_v, [](const ChipSetup&) { return unknown; }},
}};

}  // namespace

Resolution resolution_of(const Part& part, const ChipSetup& setup) {
    const auto* found =
        std::ranges::find(resolutions, family_of(part).name, &FamilyResolution::family);
    if (found != resolutions.end()) {
        return {.cell_v = found->cell_v, .current_a = found->current_a(setup)};
    }
    throw std::invalid_argument("the simulator has no sensor model for a " +
                                std::string(part.traits().name));
}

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
