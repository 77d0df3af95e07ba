#include "protection/derive.hpp"

#include <algorithm>

namespace cellkeeper {
namespace {

void derive_voltages(const PackRating& pack, DerivedProtection& derived) {
    constexpr double past_limit_v = 0.02;
    constexpr double delay_s = 2;
    Protection& wanted = derived.wanted;
    wanted.cell_overvoltage_v = pack.chemistry.full_v;
    wanted.cell_undervoltage_v = pack.chemistry.empty_v;
    wanted.cell_overvoltage_delay_s = wanted.cell_undervoltage_delay_s = delay_s;
    if (const auto& limits = pack.limits) {
        wanted.cell_overvoltage_v =
            std::max(pack.chemistry.full_v, limits->high_cell_v + past_limit_v);
        wanted.cell_undervoltage_v =
            std::min(pack.chemistry.empty_v, limits->low_cell_v - past_limit_v);
        derived.normal_use.cell_overvoltage_v = limits->high_cell_v;
        derived.normal_use.cell_undervoltage_v = limits->low_cell_v;
    }
}

void derive_currents(const PackRating& pack, DerivedProtection& derived) {
    constexpr double usual_shunt_rating_v = 0.1;
    constexpr double charge_headroom = 1.25;
    constexpr double discharge_headroom = 1.5;  // for a motor that starts
    constexpr double least_headroom = 1.05;
    constexpr double short_circuit_factor = 3;

    const Protection given = pack.setup.protection.value_or(Protection{});
    double most_a = given.rated_current_a.value_or(usual_shunt_rating_v / pack.setup.shunt_ohm);
    if (given.short_circuit_current_a) {
        most_a = std::min(most_a, *given.short_circuit_current_a / ripple_peak_factor);
    }
    double charge_a = pack.capacity_ah;
    double discharge_a = discharge_headroom * pack.capacity_ah;
    Trips& normal = derived.normal_use;
    if (const auto& limits = pack.limits) {
        charge_a = charge_headroom * limits->charge_current_a;
        discharge_a = discharge_headroom * limits->discharge_current_a;
        normal.charge_overcurrent_a = least_headroom * limits->charge_current_a;
        normal.discharge_overcurrent_a = least_headroom * limits->discharge_current_a;
    }
    if (pack.setup.corrections.invert_current) {
        // Each trip watches the other direction, so neither may be the lower one.
        charge_a = discharge_a = std::max(charge_a, discharge_a);
        normal.charge_overcurrent_a = normal.discharge_overcurrent_a =
            std::max(normal.charge_overcurrent_a, normal.discharge_overcurrent_a);
    }

    Protection& wanted = derived.wanted;
    wanted.charge_overcurrent_a = std::min(charge_a, most_a);
    wanted.discharge_overcurrent_a = std::min(discharge_a, most_a);
    const double overcurrent_a = given.discharge_overcurrent_a.value_or(
        std::max(std::min(discharge_a, most_a), normal.discharge_overcurrent_a.value_or(0)));
    wanted.short_circuit_current_a = short_circuit_factor * overcurrent_a;
    normal.short_circuit_current_a = ripple_peak_factor * overcurrent_a;
    wanted.charge_overcurrent_delay_s = wanted.discharge_overcurrent_delay_s = 0.32;
    wanted.short_circuit_delay_s = 200e-6;
    wanted.overcurrent_recovery_s = 15;
}

void derive_temperatures(const PackRating& pack, Protection& wanted) {
    constexpr double past_limit_k = 5;
    constexpr double hottest_fet_c = 80;
    if (!pack.setup.thermistors.empty()) {
        const LimitSettings limits = pack.limits.value_or(default_limits(pack.chemistry.chemistry));
        wanted.charge_min_temperature_c = limits.charge_min_c;  // any colder would plate lithium
        wanted.charge_max_temperature_c = limits.charge_max_c + past_limit_k;
        wanted.discharge_min_temperature_c = limits.discharge_min_c - past_limit_k;
        wanted.discharge_max_temperature_c = limits.discharge_max_c + past_limit_k;
    }
    if (std::ranges::count(pack.setup.board_thermistors, ThermistorPlace::fets,
                           &Thermistor::place) > 0) {
        wanted.fet_max_temperature_c = hottest_fet_c;
    }
}

}  // namespace

DerivedProtection derive_protection(const PackRating& pack) {
    DerivedProtection derived;
    derive_voltages(pack, derived);
    derive_currents(pack, derived);
    derive_temperatures(pack, derived.wanted);
    return derived;
}

}  // namespace cellkeeper
