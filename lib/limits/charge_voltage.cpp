#include "limits/charge_voltage.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cellkeeper {
namespace {

/// From LFP's charge voltage to its float voltage in ten minutes.
constexpr double ramp_v_per_s = 0.00025;
/// To stop a charger, CVL goes this far under the mean cell at each poll until the current ends.
constexpr double throttling_v = 0.01;

}  // namespace

/// Some chargers heed only the voltage, so it too must keep the highest cell down. It offers half
/// of the rise that would take that cell to its ceiling, which settles even if the charger lags.
void ChargeVoltage::follow(const Reading& reading, const LimitSettings& settings,
                           double elapsed_s) {
    if (!is_known(state_.pack_v)) {
        state_.limit_v = state_.ramp_v = std::min(reading.mean_v, settings.charge_v);
    }
    state_.pack_v = reading.mean_v;
    const double fall_v = ramp_v_per_s * elapsed_s;
    const double target_v =
        reading.is_floating || reading.is_stopped ? settings.float_v : settings.charge_v;
    state_.ramp_v -= fall_v;
    if (reading.is_stopped) {
        state_.ramp_v = std::min(state_.ramp_v, reading.mean_v);
    }
    state_.ramp_v = std::max(state_.ramp_v, target_v);

    const double ceiling_v = std::midpoint(settings.charge_v, settings.high_cell_v);
    const double safe_v = reading.mean_v + (ceiling_v - reading.highest_v) / 2;
    const double gentle_v = std::min(state_.limit_v - fall_v,
                                     reading.mean_v - (reading.may_be_charging ? throttling_v : 0));
    state_.limit_v = std::min(state_.ramp_v, std::max(safe_v, gentle_v));
}

void ChargeVoltage::retreat(const LimitSettings& settings, double elapsed_s) {
    state_.ramp_v = std::max(std::fmin(state_.ramp_v - ramp_v_per_s * elapsed_s, state_.pack_v),
                             settings.float_v);
    state_.limit_v = std::min(state_.limit_v, state_.ramp_v);
}

}  // namespace cellkeeper
