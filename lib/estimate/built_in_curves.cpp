#include <array>

#include "estimate/ocv_curve.hpp"

namespace cellkeeper {
namespace {

// Least-squares fits of straight segments to measurements at 25 degrees C.

// A123 26650, measured by A. Kawakita de Souza (doi:10.17632/p8kf893yv3.1). The hysteresis is that
// of a rested A123 18650, measured by L. Jahn (doi:10.5281/zenodo.10852930).
constexpr auto lfp_points = std::to_array<OcvCurve::Point>({
    {0.000, 2.2481, 0.025}, {0.010, 2.6335, 0.025}, {0.020, 2.8701, 0.025}, {0.035, 2.9883, 0.024},
    {0.055, 3.0950, 0.021}, {0.080, 3.1784, 0.018}, {0.100, 3.2028, 0.016}, {0.150, 3.2135, 0.017},
    {0.200, 3.2406, 0.019}, {0.250, 3.2622, 0.021}, {0.300, 3.2774, 0.023}, {0.350, 3.2879, 0.021},
    {0.400, 3.2947, 0.014}, {0.500, 3.2983, 0.012}, {0.600, 3.3021, 0.012}, {0.660, 3.3081, 0.012},
    {0.700, 3.3180, 0.013}, {0.740, 3.3313, 0.014}, {0.780, 3.3351, 0.011}, {0.850, 3.3377, 0.009},
    {0.920, 3.3413, 0.008}, {0.955, 3.3459, 0.008}, {0.975, 3.3597, 0.010}, {0.985, 3.3845, 0.011},
    {0.992, 3.4555, 0.011}, {1.000, 3.5586, 0.011},
});

// LG M50, measured by Dhammika Widanage (Simscape-Battery-Library).
constexpr auto nmc_points = std::to_array<OcvCurve::Point>({
    {0.000, 2.8783, 0.025}, {0.020, 3.0296, 0.025}, {0.040, 3.1664, 0.071}, {0.080, 3.2831, 0.056},
    {0.130, 3.3843, 0.024}, {0.180, 3.4438, 0.016}, {0.240, 3.5082, 0.023}, {0.290, 3.5611, 0.017},
    {0.340, 3.5989, 0.008}, {0.400, 3.6312, 0.006}, {0.460, 3.6642, 0.006}, {0.510, 3.7010, 0.007},
    {0.560, 3.7536, 0.010}, {0.610, 3.8210, 0.009}, {0.660, 3.8751, 0.005}, {0.710, 3.9153, 0.004},
    {0.760, 3.9585, 0.004}, {0.820, 4.0236, 0.003}, {0.870, 4.0717, 0.003}, {0.920, 4.0933, 0.002},
    {0.960, 4.1140, 0.002}, {1.000, 4.1753, 0.002},
});

// Panasonic 18650PF, measured by P. Kollmeyer (doi:10.17632/wykht8y7tg.1). His branches were taken
// under load, so only half of their gap is counted as hysteresis.
constexpr auto nca_points = std::to_array<OcvCurve::Point>({
    {0.000, 2.7506, 0.029}, {0.010, 3.0427, 0.029}, {0.025, 3.1893, 0.029}, {0.045, 3.3028, 0.027},
    {0.070, 3.3363, 0.021}, {0.110, 3.3744, 0.016}, {0.160, 3.4400, 0.012}, {0.210, 3.4974, 0.012},
    {0.260, 3.5413, 0.011}, {0.320, 3.5775, 0.010}, {0.390, 3.6147, 0.010}, {0.460, 3.6559, 0.010},
    {0.520, 3.7002, 0.010}, {0.570, 3.7573, 0.010}, {0.630, 3.8174, 0.009}, {0.700, 3.8763, 0.008},
    {0.770, 3.9322, 0.008}, {0.830, 3.9929, 0.008}, {0.890, 4.0609, 0.008}, {0.940, 4.1036, 0.008},
    {0.970, 4.1306, 0.009}, {1.000, 4.1852, 0.007},
});

}  // namespace

std::optional<OcvCurve> OcvCurve::built_in(Chemistry chemistry) {
    switch (chemistry) {
    case Chemistry::lfp:
        return OcvCurve({lfp_points.begin(), lfp_points.end()});
    case Chemistry::nmc:
        return OcvCurve({nmc_points.begin(), nmc_points.end()});
    case Chemistry::nca:
        return OcvCurve({nca_points.begin(), nca_points.end()});
    case Chemistry::lto:
        break;
    }
    return std::nullopt;
}

}  // namespace cellkeeper
