#include "chips/bq769x0/thermometer.hpp"

#include <algorithm>

#include "chips/bq769x0/conversions.hpp"
#include "chips/bq769x0/register_write.hpp"

namespace cellkeeper::bq769x0 {
namespace {

constexpr Duration changeover_time = 2500ms;
constexpr Duration thermistor_dwell = 8s;
/// The most that they can reach while polls are at most 4 s apart.
constexpr Duration max_thermistor_age = 9s;
constexpr Duration max_die_age = 17s;

}  // namespace

void Thermometer::start() {
    complete_ = false;
    select(false);
}

void Thermometer::poll() {
    const Instant now = clock_.now();
    if (now < valid_from_) {
        return;
    }
    std::vector<std::uint8_t> counts(2 * groups_);
    link_.read(reg::ts1, counts);
    if (on_thermistors_) {
        thermistors_read_at_ = now;
        temperatures_c_.clear();
        for (const Thermistor& ntc : setup_.thermistors) {
            const auto group = static_cast<std::size_t>(ntc.pin.back() - '1');
            temperatures_c_.push_back(ts_temperature_c(ntc, adc_count(counts, group)));
        }
    } else {
        die_read_at_ = now;
        die_c_ = die_temperature_c(adc_count(counts, 0));
        for (std::size_t group = 1; group < groups_; ++group) {
            die_c_ = std::max(die_c_, die_temperature_c(adc_count(counts, group)));
        }
    }

    complete_ = complete_ || on_thermistors_ || setup_.thermistors.empty();
    if (on_thermistors_ ? now - valid_from_ >= thermistor_dwell : !setup_.thermistors.empty()) {
        select(!on_thermistors_);
    }
}

Duration Thermometer::time_until_complete() const {
    return complete_ ? 0ms : std::max<Duration>(valid_from_ - clock_.now(), 1ms);
}

bool Thermometer::is_fresh() const {
    const Instant now = clock_.now();
    return now - die_read_at_ <= max_die_age &&
           (setup_.thermistors.empty() || now - thermistors_read_at_ <= max_thermistor_age);
}

void Thermometer::report(Sample& sample) const {
    // Only one kind can be read at once, so after a stall of the host the other is too old (S7).
    const Instant last_poll_due = clock_.now() - setup_.poll_interval;
    if (last_poll_due - die_read_at_ > max_die_age ||
        (!setup_.thermistors.empty() &&
         last_poll_due - thermistors_read_at_ > max_thermistor_age)) {
        throw DeviceError(
            DeviceFault::stale,
            "a poll came so late that its temperatures were old: this computer has stalled");
    }
    sample.temperatures_c = temperatures_c_;
    sample.die_temperature_c = die_c_;
}

std::uint8_t Thermometer::control_value() const {
    return on_thermistors_ ? ctrl1_adc_en | ctrl1_thermistors : ctrl1_adc_en;
}

void Thermometer::select(bool thermistors) {
    on_thermistors_ = thermistors;
    write_verified(link_, {"SYS_CTRL1", reg::sys_ctrl1}, control_value(), ctrl1_load_present);
    valid_from_ = clock_.now() + changeover_time;
}

}  // namespace cellkeeper::bq769x0
