#include "sim/cell_model.hpp"

#include <algorithm>

namespace cellkeeper::sim {
namespace {

// Typical shapes, not any one cell's measurement.
using Shape = std::array<double, 10>;
constexpr Shape shape_charges{0, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98, 0.995, 1};
constexpr Shape lfp_v{2.50, 2.98, 3.20, 3.28, 3.30, 3.32, 3.34, 3.36, 3.45, 3.65};
constexpr Shape nickel_v{2.80, 3.10, 3.35, 3.58, 3.73, 3.93, 4.09, 4.16, 4.19, 4.20};
constexpr Shape lto_v{1.70, 2.02, 2.14, 2.21, 2.26, 2.35, 2.49, 2.60, 2.70, 2.80};

const Shape& shape_of(Chemistry chemistry) {
    if (chemistry == Chemistry::lfp) {
        return lfp_v;
    }
    return chemistry == Chemistry::lto ? lto_v : nickel_v;
}

/// Our fit to the 280 Ah cell of R. Gray and C. Vagg (Bath), doi:10.5281/zenodo.20813753, CC
/// BY 4.0: its 28 A branches less the 25 mV that these resistances drop. The charged branch below 5
/// % and above 95 % and the two slow relaxations were not measured, and are our own.
CellModel prismatic_lfp() {
    return {.curve = {{0, 2.550, 2.620},     {0.006, 2.760, 2.830}, {0.015, 2.899, 2.965},
                      {0.03, 3.028, 3.090},  {0.045, 3.109, 3.168}, {0.06, 3.159, 3.212},
                      {0.09, 3.183, 3.230},  {0.14, 3.197, 3.247},  {0.19, 3.225, 3.276},
                      {0.24, 3.244, 3.298},  {0.29, 3.256, 3.311},  {0.39, 3.273, 3.315},
                      {0.49, 3.280, 3.319},  {0.59, 3.287, 3.331},  {0.64, 3.297, 3.348},
                      {0.69, 3.312, 3.353},  {0.74, 3.319, 3.356},  {0.84, 3.325, 3.360},
                      {0.9, 3.326, 3.366},   {0.95, 3.327, 3.376},  {0.97, 3.328, 3.384},
                      {0.98, 3.329, 3.392},  {0.99, 3.330, 3.412},  {0.995, 3.333, 3.445},
                      {0.998, 3.346, 3.510}, {1, 3.400, 3.600}},
            .hysteresis_span = 0.02,
            .resistance_ohm_ah = 0.118,
            .relaxations = {{{0.035, 50}, {0.067, 240}, {0.031, 2200}}},
            .resistance_fall_per_k = 0.025,
            .heating_k_ah_per_w = 140};
}

/// Our fit to the Panasonic 18650PF of P. Kollmeyer (Wisconsin-Madison), doi:10.17632/wykht8y7tg.1,
/// CC BY 4.0: its C/20 branches less the drop, and the resistances of its mixed cycle at 25 °C.
CellModel cylindrical_nickel() {
    return {.curve = {{0, 2.513, 2.913},
                      {0.004, 2.800, 2.993},
                      {0.012, 2.987, 3.117},
                      {0.025, 3.134, 3.230},
                      {0.045, 3.253, 3.335},
                      {0.07, 3.307, 3.365},
                      {0.12, 3.372, 3.404},
                      {0.17, 3.442, 3.462},
                      {0.22, 3.496, 3.518},
                      {0.3, 3.558, 3.573},
                      {0.4, 3.615, 3.626},
                      {0.5, 3.679, 3.691},
                      {0.57, 3.750, 3.764},
                      {0.65, 3.831, 3.838},
                      {0.77, 3.931, 3.935},
                      {0.88, 4.047, 4.051},
                      {0.95, 4.108, 4.116},
                      {0.98, 4.142, 4.151},
                      {1, 4.184, 4.187}},
            .hysteresis_span = 0.02,
            .resistance_ohm_ah = 0.092,
            .relaxations = {{{0.047, 20}, {0.072, 240}, {0.058, 2200}}},
            .resistance_fall_per_k = 0.025,
            .heating_k_ah_per_w = 70};
}

/// Our fit to the A123 26650 of A. Kawakita de Souza (UCCS), doi:10.17632/p8kf893yv3.1, CC BY 4.0:
/// its C/30 branches less the drop, its drive profiles from -15 to 25 °C and one recharge.
CellModel cylindrical_lfp() {
    return {.curve = {{0, 2.200, 2.430},     {0.008, 2.500, 2.787}, {0.016, 2.695, 2.900},
                      {0.025, 2.830, 2.980}, {0.04, 2.964, 3.073},  {0.06, 3.070, 3.160},
                      {0.08, 3.141, 3.211},  {0.12, 3.188, 3.227},  {0.16, 3.194, 3.242},
                      {0.2, 3.216, 3.265},   {0.24, 3.232, 3.283},  {0.28, 3.245, 3.299},
                      {0.32, 3.256, 3.307},  {0.4, 3.276, 3.312},   {0.48, 3.281, 3.315},
                      {0.6, 3.285, 3.320},   {0.64, 3.287, 3.325},  {0.68, 3.291, 3.335},
                      {0.72, 3.301, 3.349},  {0.76, 3.317, 3.350},  {0.8, 3.321, 3.351},
                      {0.88, 3.324, 3.354},  {0.92, 3.326, 3.358},  {0.96, 3.328, 3.370},
                      {0.975, 3.335, 3.390}, {0.984, 3.347, 3.420}, {0.992, 3.388, 3.490},
                      {1, 3.540, 3.600}},
            .hysteresis_span = 0.02,
            .resistance_ohm_ah = 0.0063,
            .relaxations = {{{0.036, 28}, {0.001, 240}, {0.1, 2200}}},
            .resistance_fall_per_k = 0.012,
            .heating_k_ah_per_w = 140,
            .kinetics = Kinetics{.diffusion = {{{116, 25}, {100, 1900}}},
                                 .diffusion_slowing_per_k = 0.049,
                                 .lead_growth_per_k2 = 0.00225,
                                 .transfer_ohm_ah = 0.02,
                                 .transfer_fall_per_k = 0.048,
                                 .transfer_doubling_soc = 0.055,
                                 .hysteresis_v_per_k2 = 4.7e-6}};
}

}  // namespace

double CellModel::rest_voltage_v(double state_of_charge, double branch) const {
    std::size_t segment = 0;
    return voltage_on(curve, state_of_charge, branch, segment);
}

double CellModel::state_of_charge_at(double rest_voltage_v) const {
    const auto high =
        std::find_if(curve.begin() + 1, curve.end() - 1,
                     [&](const CurvePoint& point) { return point.voltage_v(0) > rest_voltage_v; });
    const CurvePoint& low = *(high - 1);
    const double share =
        (rest_voltage_v - low.voltage_v(0)) / (high->voltage_v(0) - low.voltage_v(0));
    return low.state_of_charge + share * (high->state_of_charge - low.state_of_charge);
}

double CellModel::lasting_resistance_ohm_ah() const {
    double sum_ohm_ah = resistance_ohm_ah + (kinetics ? kinetics->transfer_ohm_ah : 0);
    for (const Relaxation& relaxation : relaxations) {
        sum_ohm_ah += relaxation.resistance_ohm_ah;
    }
    return sum_ohm_ah;
}

CellModel ideal_cell(Chemistry chemistry) {
    CellModel model{.resistance_ohm_ah = 0.1};
    const Shape& voltages_v = shape_of(chemistry);
    for (std::size_t point = 0; point < shape_charges.size(); ++point) {
        model.curve.push_back({shape_charges[point], voltages_v[point], voltages_v[point]});
    }
    return model;
}

CellModel realistic_cell(Chemistry chemistry) {
    if (chemistry == Chemistry::lfp) {
        return prismatic_lfp();
    }
    CellModel model = cylindrical_nickel();
    if (chemistry == Chemistry::lto) {
        model.curve = ideal_cell(chemistry).curve;
    }
    return model;
}

CellModel detailed_cell(Make make) {
    if (make == Make::a123) {
        return cylindrical_lfp();
    }
    CellModel model = make == Make::prismatic ? prismatic_lfp() : cylindrical_nickel();
    if (make == Make::prismatic) {
        // Nothing but its resistance was measured in the cold, so it borrows the A123's kinetics.
        model.kinetics = cylindrical_lfp().kinetics;
    } else {
        model.kinetics = Kinetics{.diffusion = {{{40, 60}, {80, 600}}},
                                  .diffusion_slowing_per_k = 0.04,
                                  .lead_growth_per_k2 = 0.0005,
                                  .transfer_fall_per_k = 0.05,
                                  .transfer_doubling_soc = 0.1};
        // On this sloping curve, diffusion gives a part of what the relaxations were fitted to.
        model.relaxations[0].resistance_ohm_ah -= 0.012;
        model.relaxations[1].resistance_ohm_ah -= 0.024;
    }
    // A part of the measured series resistance is charge transfer.
    model.kinetics->transfer_ohm_ah = 0.15 * model.resistance_ohm_ah;
    model.resistance_ohm_ah -= model.kinetics->transfer_ohm_ah;
    return model;
}

}  // namespace cellkeeper::sim
