#include "sim/bq79616/comparators.hpp"

#include <algorithm>

#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq79616 {
namespace {

constexpr double die_pause_c = 105;
constexpr double die_resume_c = 95;

double over_voltage_v(unsigned code) {
    constexpr std::array range_starts_v{2.7, 3.5, 4.175};
    const unsigned range = code >> 4U;
    const unsigned step = code & 0x0FU;
    if (range >= range_starts_v.size() || step < 0x02 || step > 0x0E) {
        return range_starts_v[0];
    }
    return range_starts_v[range] + 0.025 * (step - 2);
}

}  // namespace

void Comparators::go_ovuv(const RegisterFile& registers) {
    voltages_.reset();
    if (!registers.is_set(reg::ovuv_ctrl, bit::mode)) {
        return;
    }
    const unsigned done = registers[reg::vcb_done_thresh];
    voltages_ = {
        .cells = registers.active_cells(),
        .cells_without_uv = registers[reg::uv_disable1] << 8U | registers[reg::uv_disable2],
        .over_v = over_voltage_v(registers[reg::ov_thresh] & 0x3FU),
        .under_v = std::min(1.2 + 0.05 * (registers[reg::uv_thresh] & 0x3FU), 3.1),
        .done_v = done == 0 ? std::nullopt : std::optional(2.45 + 0.025 * (done - 1))};
}

void Comparators::go_otut(const RegisterFile& registers) {
    ratios_.reset();
    if (!registers.is_set(reg::otut_ctrl, bit::mode)) {
        return;
    }
    const unsigned limits = registers[reg::otut_thresh];
    const unsigned otcb = registers[reg::otcb_thresh];
    const unsigned over_percent =
        otut_threshold_written_ ? std::min(10 + (limits & 0x1FU), 39U) : 39;
    const unsigned pause_percent = std::min(10 + 2 * (otcb & 0x0FU), 24U);
    const unsigned cool_off_percent = std::min(4 + 2 * (otcb >> 4U), 14U);
    ratios_ = {.gpios = registers.gpios_in_mode(1),
               .over_temperature = over_percent / 100.0,
               .under_temperature = (66 + 2 * (limits >> 5U)) / 100.0,
               .pause = pause_percent / 100.0,
               .resume = (pause_percent + cool_off_percent) / 100.0};
}

void Comparators::compare(const Pins& pins, const RegisterFile& registers, Faults& faults) {
    compare_cells(pins, faults);
    compare_thermistors(pins, faults);

    const double die_c = pins.die_c();
    const double warning_c = 85 + 10 * (registers[reg::pwr_transit_conf] >> 3U & 3U);
    faults.system |= bit_if(die_c > warning_c, fault::twarn);
    die_is_hot_ = die_is_hot_ ? die_c >= die_resume_c : die_c > die_pause_c;
}

void Comparators::compare_cells(const Pins& pins, Faults& faults) {
    cells_below_done_ = 0;
    for (unsigned channel = 0; voltages_ && has(voltages_->cells, channel); ++channel) {
        const double cell_v = pins.cell_v(channel);
        const unsigned cell = 1U << channel;
        faults.over_voltage |= bit_if(cell_v > voltages_->over_v, cell);
        faults.under_voltage |=
            bit_if(cell_v < voltages_->under_v, cell & ~voltages_->cells_without_uv);
        cells_below_done_ |= bit_if(voltages_->done_v && cell_v < *voltages_->done_v, cell);
    }
}

void Comparators::compare_thermistors(const Pins& pins, Faults& faults) {
    if (!ratios_) {
        thermistor_is_hot_ = false;
        return;
    }
    if (!pins.tsref_is_settled()) {
        faults.over_temperature |= ratios_->gpios;
        faults.under_temperature |= ratios_->gpios;
        return;
    }
    double hottest = 1;
    for (unsigned gpio = 0; gpio < gpio_channels; ++gpio) {
        if (has(ratios_->gpios, gpio)) {
            const double ratio = pins.gpio_ratio(gpio);
            faults.over_temperature |= bit_if(ratio < ratios_->over_temperature, 1U << gpio);
            faults.under_temperature |= bit_if(ratio > ratios_->under_temperature, 1U << gpio);
            hottest = std::min(hottest, ratio);
        }
    }
    thermistor_is_hot_ = hottest < (thermistor_is_hot_ ? ratios_->resume : ratios_->pause);
}

}  // namespace cellkeeper::sim::bq79616
