#pragma once

#include <cstdint>

#include "chips/bq769x0/registers.hpp"
#include "chips/common/ntc.hpp"
#include "transport/register_link.hpp"

namespace cellkeeper::bq769x0 {

inline constexpr double shunt_count_v = 8.44e-6;
inline constexpr double ts_count_v = 382e-6;

/// The factory's trim of the cell ADC, which the host has to apply.
struct Calibration {
    double gain_v = 380e-6;
    double offset_v = 0;

    static Calibration read_from(RegisterLink& link) {
        const std::uint16_t first = link.read_confirmed_u16(reg::adc_gain1);
        const unsigned code = (first & 0x0CU) << 1U | link.read_confirmed_u8(reg::adc_gain2) >> 5U;
        return {(365 + code) * 1e-6, static_cast<std::int8_t>(first >> 8U) * 1e-3};
    }

    [[nodiscard]] double cell_v(unsigned count) const { return count * gain_v + offset_v; }

    [[nodiscard]] double pack_v(unsigned count, std::size_t cells) const {
        return 4 * count * gain_v + static_cast<double>(cells) * offset_v;
    }

    bool operator==(const Calibration&) const = default;
};

/// Unknown for a thermistor that is shorted or open.
inline double ts_temperature_c(const Thermistor& ntc, unsigned count) {
    constexpr double supply_v = 3.3;
    constexpr double pullup_ohm = 10'000;
    const double pin_v = count * ts_count_v;
    if (pin_v < 0.05 || pin_v > 3.22) {
        return unknown;
    }
    return temperature_c(ntc, pullup_ohm * pin_v / (supply_v - pin_v));
}

inline double die_temperature_c(unsigned count) {
    return 25 - (count * ts_count_v - 1.200) / 0.0042;
}

}  // namespace cellkeeper::bq769x0
