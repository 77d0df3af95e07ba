#include "sim/bq7690x/balancer.hpp"

namespace cellkeeper::sim::bq7690x {
namespace {

constexpr Duration mask_lifetime = 20s;
constexpr double switch_ohm = 80;
constexpr double max_switch_current_a = 0.050;
constexpr int codes_per_step = 256;

bool has_cell(unsigned mask, unsigned cell) {
    return (mask & (2U << cell)) != 0;
}

}  // namespace

CellSet Balancer::cells_named_by(unsigned mask) const {
    CellSet cells;
    for (unsigned cell = 0; cell < adc_.cell_count(); ++cell) {
        if (!has_cell(mask, cell)) {
            continue;
        }
        if (const auto real_cell = board_.cell_on(adc_.input_of(cell))) {
            cells.insert(*real_cell);
        }
    }
    return cells;
}

bool Balancer::too_hot_or_cold(const Readings& readings) const {
    const bool thermistor = !memory_.bit(setting::da_config + 1, 0);
    const bool cold = readings.ts_code > codes_per_step * memory_.u1(setting::balancing_cold);
    const bool hot = readings.ts_code < codes_per_step * memory_.u1(setting::balancing_hot);
    return readings.ts_code < 0 || (thermistor && (cold || hot)) ||
           readings.die_c > memory_.i1(setting::balancing_die);
}

void Balancer::request(unsigned mask, Instant now) {
    mask_ = mask & valid_bits();
    deadline_ =
        mask_ == 0 || board_.faults().balancing_timer_stuck ? Instant::max() : now + mask_lifetime;
    close_only(closed_ & mask_);
}

void Balancer::end_scan() {
    close_only(mask_);
    for (unsigned cell = 0; closed_ != 0 && cell < board_.battery().cell_count(); ++cell) {
        if (board_.switch_current_a(cell) > max_switch_current_a) {
            log_.record("switch current over 50 mA");
        }
    }
}

void Balancer::close_only(unsigned mask) {
    if (mask == closed_) {
        return;
    }
    closed_ = mask;
    for (unsigned cell = 0; cell < adc_.cell_count(); ++cell) {
        board_.set_switch(adc_.input_of(cell), has_cell(mask, cell) ? adc_.bleed_duty() : 0,
                          switch_ohm);
    }
}

}  // namespace cellkeeper::sim::bq7690x
