#include "chips/bq79616/driver.hpp"

#include <numeric>

#include "chips/bq79616/daisy_chain.hpp"
#include "chips/bq79616/low_pass.hpp"
#include "chips/bq79616/registers.hpp"
#include "chips/bq79616/settings.hpp"
#include "chips/common/reports.hpp"

namespace cellkeeper::bq79616 {
namespace {

constexpr Duration reference_settling = 6ms;
/// The auxiliary ADC and the comparators take longer over their first round.
constexpr Duration first_round_time = 10ms;

double value_of(const Block& results, std::size_t reg, double per_count) {
    const std::uint16_t word = results.word(reg);
    return word == never_converted ? unknown : static_cast<std::int16_t>(word) * per_count;
}

bool all_have_converted(const std::vector<Block>& status) {
    return all_have(status, reg::adc_stat1, adc_stat1_main_ready) &&
           all_have(status, reg::dev_stat, dev_stat::main_run);
}

bool switches_are_closed(const Block& status) {
    return status.has(reg::bal_stat, bal_stat::running) &&
           !status.has(reg::bal_stat, bal_stat::paused);
}

}  // namespace

Driver::Driver(const PartTraits& part, const ChipSetup& setup, SerialPort& port, Clock& clock)
    : ChainDriver(
          part, setup,
          std::make_unique<DaisyChain>(port, clock, setup.chips().size(), setup.wake_time_s),
          clock),
      balancer_(chain(), !setup.thermistors.empty()) {}

std::vector<ChainSetting> Driver::settings() const {
    return settings_for(part(), setup());
}

void Driver::commission() {
    clock().sleep_for(reference_settling);
    for (unsigned attempt = 0; attempt < FrameLink::max_attempts; ++attempt) {
        chain().write(every_chip, reg::adc_ctrl1, Bytes{adc_go_filtered});
        chain().write(every_chip, reg::adc_ctrl3, Bytes{adc_go_continuous});
        chain().write(every_chip, reg::ovuv_ctrl, Bytes{comparator_go});
        if (!setup().thermistors.empty()) {
            chain().write(every_chip, reg::otut_ctrl, Bytes{comparator_go});
        }
        clock().sleep_for(first_round_time);
        clear_faults();
        if (is_commissioned()) {
            return;
        }
    }
    throw DeviceError(DeviceFault::stale, "a chip does not start its comparators: cycle its power");
}

bool Driver::is_commissioned() {
    const std::vector<Block> status = read_status();
    return !any_has(status, reg::fault_sys, sys_reset) && comparators_run(status);
}

/// The GO clears the ready flag, so a raised flag proves a conversion after the pause. TI does not
/// say whether the GO restarts the filter, and the wait is long enough either way.
std::vector<Driver::ChipReading> Driver::convert(Duration settling) {
    chain().write(every_chip, reg::adc_ctrl1, Bytes{adc_go_filtered});
    clock().sleep_for(LowPass(setup().poll_interval).wait(settling));
    std::vector<Block> status = read_status();
    if (!all_have(status, reg::adc_stat1, adc_stat1_main_ready)) {
        clock().sleep_for(first_round_time);  // a USB adapter may have sent the two frames together
        status = read_status();
    }
    require_measuring(
        {.reset = any_has(status, reg::fault_sys, sys_reset) || !comparators_run(status)});
    if (!all_have_converted(status) || std::ranges::any_of(status, switches_are_closed)) {
        return {};
    }

    const std::vector<Block> results = read_blocks(chain(), reg::vcell16, reg::aux_bat + 2);
    std::vector<ChipReading> readings;
    for (std::size_t chip = 0; chip < results.size(); ++chip) {
        ChipReading& reading = readings.emplace_back(decode(results[chip], chips()[chip].count));
        reading.alarms = alarms_of(status[chip]);
        if (!is_known(reading.module_v) || !status[chip].has(reg::dev_stat, dev_stat::aux_run)) {
            reading.module_v = std::accumulate(reading.cell_voltages_v.begin(),
                                               reading.cell_voltages_v.end(), 0.0);
        }
    }
    if (!all_have(status, reg::dev_stat, dev_stat::aux_run)) {
        // The auxiliary ADC's GO was lost. Without it, nothing checks the cells against the stack.
        chain().write(every_chip, reg::adc_ctrl3, Bytes{adc_go_continuous});
    }
    if (any_has(status, reg::fault_summary, 0xFF)) {
        clear_faults();  // those whose cause is gone, which would otherwise stop each new run
    }
    return readings;
}

std::vector<Block> Driver::read_status() {
    return read_blocks(chain(), reg::adc_stat1, reg::fault_uv + 2);
}

bool Driver::comparators_run(const std::vector<Block>& status) const {
    return all_have(status, reg::dev_stat, dev_stat::ovuv_run) &&
           (setup().thermistors.empty() || all_have(status, reg::dev_stat, dev_stat::otut_run));
}

Driver::ChipReading Driver::decode(const Block& results, std::size_t cell_count) {
    ChipReading reading{.module_v = value_of(results, reg::aux_bat, bat_count_v),
                        .die_temperature_c = value_of(results, reg::die_temp1, die_count_c)};
    for (std::size_t input = 1; input <= cell_count; ++input) {
        reading.cell_voltages_v.push_back(
            value_of(results, reg::vcell16 + 2 * (inputs_per_chip - input), cell_count_v));
    }
    const double supply_v = value_of(results, reg::tsref, tsref_count_v);
    for (std::size_t pin = 0; pin < gpio_count; ++pin) {
        reading.pin_ratios.push_back(
            supply_v > 0 ? value_of(results, reg::gpio1 + 2 * pin, gpio_count_v) / supply_v
                         : unknown);
    }
    return reading;
}

/// The thermistors' faults only back up the host's limits for bleeding, and are no alarm.
Alarms Driver::alarms_of(const Block& status) const {
    const Protection trips = setup().protection.value_or(Protection{});
    Alarms alarms;
    alarms.set(Alarm::cell_overvoltage,
               trips.cell_overvoltage_v && status.word(reg::fault_ov) != 0);
    alarms.set(Alarm::cell_undervoltage,
               trips.cell_undervoltage_v && status.word(reg::fault_uv) != 0);
    alarms.set(Alarm::die_overtemperature, status.has(reg::fault_sys, sys_overheated));
    alarms.set(Alarm::chip_fault, status.has(reg::fault_summary, summary_internal) ||
                                      status.has(reg::fault_sys, sys_oscillator));
    return alarms;
}

void Driver::clear_faults() {
    chain().write(every_chip, reg::fault_rst1, Bytes{0xFF, 0x7F});
}

}  // namespace cellkeeper::bq79616
