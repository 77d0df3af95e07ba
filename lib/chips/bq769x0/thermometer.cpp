#include "chips/bq769x0/thermometer.hpp"

#include <algorithm>
#include <cmath>

#include "chips/bq769x0/conversions.hpp"
#include "chips/bq769x0/register_write.hpp"

namespace cellkeeper::bq769x0 {
namespace {

constexpr Duration base_changeover_time = 2500ms;
/// The command and the result are relayed from group to group. TI says that this can take more than
/// 2.5 s and gives no bound, so this allows for one more conversion.
constexpr Duration upper_changeover_time = 4500ms;
constexpr Duration thermistor_dwell = 10'500ms;  ///< with the changeover
/// The most that they can reach while polls are at most 4 s apart.
constexpr Duration max_thermistor_age = 9s;
constexpr Duration max_die_age = 17s;

std::size_t group_of(const Thermistor& ntc) {
    return static_cast<std::size_t>(ntc.pin.back() - '1');
}

bool any_on_upper_group(const std::vector<Thermistor>& thermistors) {
    return std::ranges::any_of(thermistors,
                               [](const Thermistor& ntc) { return group_of(ntc) > 0; });
}

}  // namespace

void Thermometer::start() {
    complete_ = false;
    select(false);
}

void Thermometer::poll() {
    const Instant now = clock_.now();
    if (now < valid_from()) {
        return;
    }
    std::vector<std::uint8_t> counts(2 * groups_);
    link_.read(reg::ts1, counts);
    if (on_thermistors_) {
        thermistors_read_at_ = now;
        take_thermistors(counts);
    } else {
        die_read_at_ = now;
        const bool all_valid = !has_thermistors() && now - selected_at_ >= upper_changeover_time;
        take_dies(counts, all_valid ? groups_ : 1);
    }

    complete_ = complete_ || on_thermistors_ || !has_thermistors();
    if (on_thermistors_ ? now - selected_at_ >= thermistor_dwell : has_thermistors()) {
        select(!on_thermistors_);
    }
}

Duration Thermometer::time_until_complete() const {
    return complete_ ? 0ms : std::max<Duration>(valid_from() - clock_.now(), 1ms);
}

bool Thermometer::is_fresh() const {
    const Instant now = clock_.now();
    return now - die_read_at_ <= max_die_age &&
           (!has_thermistors() || now - thermistors_read_at_ <= max_thermistor_age);
}

void Thermometer::report(Sample& sample) const {
    // Only one kind can be read at once, so after a stall of the host the other is too old (S7).
    const Instant last_poll_due = clock_.now() - setup_.poll_interval;
    if (last_poll_due - die_read_at_ > max_die_age ||
        (has_thermistors() && last_poll_due - thermistors_read_at_ > max_thermistor_age)) {
        throw DeviceError(
            DeviceFault::stale,
            "a poll came so late that its temperatures were old: this computer has stalled");
    }
    sample.temperatures_c = temperatures_c_;
    sample.fet_temperature_c = fets_c_;
    sample.shunt_temperature_c = shunt_c_;
    sample.die_temperature_c = die_c_;
}

std::uint8_t Thermometer::control_value() const {
    return on_thermistors_ ? ctrl1_adc_en | ctrl1_thermistors : ctrl1_adc_en;
}

Instant Thermometer::valid_from() const {
    const bool needs_upper_group =
        on_thermistors_ &&
        (any_on_upper_group(setup_.thermistors) || any_on_upper_group(setup_.board_thermistors));
    return selected_at_ + (needs_upper_group ? upper_changeover_time : base_changeover_time);
}

void Thermometer::take_thermistors(std::span<const std::uint8_t> counts) {
    const auto reading_c = [&](const Thermistor& ntc) {
        return ts_temperature_c(ntc, adc_count(counts, group_of(ntc)));
    };
    temperatures_c_.clear();
    for (const Thermistor& ntc : setup_.thermistors) {
        temperatures_c_.push_back(reading_c(ntc));
    }
    fets_c_ = shunt_c_ = unknown;
    for (const Thermistor& ntc : setup_.board_thermistors) {
        double& hottest_c = ntc.place == ThermistorPlace::shunt ? shunt_c_ : fets_c_;
        hottest_c = std::fmax(hottest_c, reading_c(ntc));
    }
}

void Thermometer::take_dies(std::span<const std::uint8_t> counts, std::size_t groups) {
    die_c_ = die_temperature_c(adc_count(counts, 0));
    for (std::size_t group = 1; group < groups; ++group) {
        die_c_ = std::max(die_c_, die_temperature_c(adc_count(counts, group)));
    }
}

void Thermometer::select(bool thermistors) {
    on_thermistors_ = thermistors;
    write_verified(link_, {"SYS_CTRL1", reg::sys_ctrl1}, control_value(), ctrl1_load_present);
    selected_at_ = clock_.now();
}

}  // namespace cellkeeper::bq769x0
