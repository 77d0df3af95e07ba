#include "limits/charge_limits.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cellkeeper {
namespace {

constexpr Duration max_sample_age = 10s;
/// Stopping the current clears many an alarm, which would otherwise come straight back.
constexpr Duration rest_after_alarm = 30s;
constexpr double charge_rise_time_s = 60;
constexpr double discharge_rise_time_s = 10;

constexpr double closing_share = 0.02;
constexpr double cell_reopening_share = 0.5;
constexpr double temperature_reopening_share = 0.3;
constexpr double temperature_taper_k = 10;
constexpr double discharge_taper_v = 0.2;
constexpr double precharge_share = 0.1;
/// Of the chemistry's empty voltage. A cell that has been lower may be damaged.
constexpr double ruined_share = 0.8;

constexpr Alarms doubting_alarms{Alarm::thermistor_failed,   Alarm::wiring,
                                 Alarm::implausible_reading, Alarm::chip_fault,
                                 Alarm::chip_unconfigured,   Alarm::communication};
constexpr Alarms stopping_alarms{Alarm::short_circuit, Alarm::overtemperature,
                                 Alarm::die_overtemperature, Alarm::permanent_failure,
                                 Alarm::fuse_triggered};
constexpr Alarms charge_alarms{Alarm::cell_overvoltage, Alarm::charge_overcurrent,
                               Alarm::undertemperature};
constexpr Alarms discharge_alarms{Alarm::cell_undervoltage, Alarm::discharge_overcurrent};

bool has_every_reading(const std::vector<double>& readings) {
    return !readings.empty() && std::ranges::all_of(readings, is_known);
}

/// Empty if the status can be relied on.
std::string_view doubt_about(const PackStatus& status, bool measures_current, Instant now) {
    const Sample& sample = status.sample;
    if (status.state != PackState::online || !status.measured_at ||
        now - *status.measured_at > max_sample_age) {
        return "no fresh data";
    }
    if (sample.alarms.overlaps(doubting_alarms) || !has_every_reading(sample.cell_voltages_v) ||
        !has_every_reading(sample.temperatures_c) ||
        (measures_current && !is_known(sample.current_a))) {
        return "a reading is in doubt";
    }
    return {};
}

double rounded_down(double value, double steps_per_unit) {
    constexpr double float_error = 1e-6;
    return std::floor(value * steps_per_unit + float_error) / steps_per_unit;
}

}  // namespace

void ChargeLimiter::Allowance::cap(double most, std::string_view cause) {
    if (most < share) {
        *this = {most, cause};
    }
}

double ChargeLimiter::Taper::share(double margin, double span, double reopening_share) {
    const double open = std::min(margin / span, 1.0);
    closed_ = open < (closed_ ? reopening_share : closing_share);
    return closed_ ? 0 : open;
}

ChargeLimiter::Allowance ChargeLimiter::Flow::by_temperature(const Sample& sample, double min_c,
                                                             double max_c) {
    const auto [coldest_c, hottest_c] = std::ranges::minmax(sample.temperatures_c);
    Allowance allowed;
    allowed.cap(cold.share(coldest_c - min_c, temperature_taper_k, temperature_reopening_share),
                "the pack is cold");
    allowed.cap(heat.share(max_c - hottest_c, temperature_taper_k, temperature_reopening_share),
                "the pack is hot");
    return allowed;
}

void ChargeLimiter::Flow::grant(Allowance allowed, bool alarmed, double most_rise, Instant now) {
    if (alarmed) {
        alarmed_at = now;
    }
    if (alarmed_at && now - *alarmed_at < rest_after_alarm) {
        allowed = {0, "an alarm"};
    }
    allowed.cap(granted.share + most_rise, "rising slowly");
    granted = allowed;
}

ChargeLimiter::ChargeLimiter(const LimitSettings& settings, const LimitedPack& pack)
    : settings_(settings),
      empty_v_(traits_of(pack.chemistry).empty_v),
      cell_count_(static_cast<double>(pack.cell_count)),
      measures_current_(pack.measures_current),
      stage_(pack.capacity_ah),
      unbled_v_(pack.cell_count) {
    update(PackStatus(pack.cell_count), {});
}

void ChargeLimiter::update(const PackStatus& status, Instant now) {
    if (const std::string_view doubt = doubt_about(status, measures_current_, now);
        !doubt.empty()) {
        charge_.granted = discharge_.granted = {0, doubt};
        trusted_at_.reset();
        stage_.interrupt();
        publish(stopped_voltage_v());
        return;
    }
    const double elapsed_s = to_seconds(now - trusted_at_.value_or(now));
    trusted_at_ = now;
    stage_.update(status, settings_, now);

    const Sample& sample = status.sample;
    const double highest_v = track_highest_v(sample);
    const bool stopped = sample.alarms.overlaps(stopping_alarms);
    charge_.grant(allow_charge(sample, highest_v), stopped || sample.alarms.overlaps(charge_alarms),
                  elapsed_s / charge_rise_time_s, now);
    discharge_.grant(allow_discharge(sample), stopped || sample.alarms.overlaps(discharge_alarms),
                     elapsed_s / discharge_rise_time_s, now);
    const double voltage_v = charge_voltage_v(sample, highest_v);
    publish(charge_.granted.share > 0 ? voltage_v : std::min(voltage_v, stopped_voltage_v()));
}

/// The highest cell is the likeliest to bleed, and then reads low by the drop in its leads.
double ChargeLimiter::track_highest_v(const Sample& sample) {
    for (std::size_t cell = 0; cell < unbled_v_.size(); ++cell) {
        if (!sample.bleeding.contains(cell) && !was_bleeding_.contains(cell)) {
            unbled_v_[cell] = sample.cell_voltages_v[cell];
        }
    }
    was_bleeding_ = sample.bleeding;
    return std::max(std::ranges::max(unbled_v_), std::ranges::max(sample.cell_voltages_v));
}

ChargeLimiter::Allowance ChargeLimiter::allow_charge(const Sample& sample, double highest_v) {
    const double lowest_v = std::ranges::min(sample.cell_voltages_v);
    Allowance allowed =
        charge_.by_temperature(sample, settings_.charge_min_c, settings_.charge_max_c);
    const double taper_v = 2 * (settings_.high_cell_v - settings_.charge_v);
    allowed.cap(
        charge_.cell.share(settings_.high_cell_v - highest_v, taper_v, cell_reopening_share),
        "a cell is high");
    if (lowest_v < empty_v_) {
        allowed.cap(lowest_v < ruined_share * empty_v_ ? 0 : precharge_share,
                    "a cell is deeply discharged");
    }
    return allowed;
}

ChargeLimiter::Allowance ChargeLimiter::allow_discharge(const Sample& sample) {
    Allowance allowed =
        discharge_.by_temperature(sample, settings_.discharge_min_c, settings_.discharge_max_c);
    const double margin_v = std::ranges::min(sample.cell_voltages_v) - settings_.low_cell_v;
    const double taper_v = std::min(discharge_taper_v, settings_.recharge_v - settings_.low_cell_v);
    allowed.cap(discharge_.cell.share(margin_v, taper_v, cell_reopening_share), "a cell is low");
    return allowed;
}

/// Some chargers heed only the voltage, so it too must keep the highest cell down. It offers half
/// of the rise that would take that cell to its ceiling, which settles even if the charger lags.
double ChargeLimiter::charge_voltage_v(const Sample& sample, double highest_v) const {
    const auto& cells_v = sample.cell_voltages_v;
    const double ceiling_v = std::midpoint(settings_.charge_v, settings_.high_cell_v);
    const double safe_v = std::accumulate(cells_v.begin(), cells_v.end(), 0.0) +
                          cell_count_ * (ceiling_v - highest_v) / 2;
    return std::min(safe_v,
                    cell_count_ * (stage_.is_floating() ? settings_.float_v : settings_.charge_v));
}

/// While no charge may flow, the voltage never rises.
double ChargeLimiter::stopped_voltage_v() const {
    return std::fmin(limits_.charge_voltage_v, cell_count_ * settings_.float_v);
}

void ChargeLimiter::publish(double voltage_v) {
    const auto current_a = [](const Flow& flow, double full_a) {
        return rounded_down(rounded_down(flow.granted.share, 100) * full_a, 1000);
    };
    const double empty_pack_v = cell_count_ * settings_.low_cell_v;
    limits_ = {.charge_voltage_v = rounded_down(std::max(voltage_v, empty_pack_v), 100),
               .discharge_voltage_v = rounded_down(empty_pack_v, 100),
               .charge_current_a = current_a(charge_, settings_.charge_current_a),
               .discharge_current_a = current_a(discharge_, settings_.discharge_current_a),
               .stage = stage_.name(),
               .charge_reason = charge_.granted.reason,
               .discharge_reason = discharge_.granted.reason};
}

}  // namespace cellkeeper
