#include "study/direct_monitor.hpp"

#include <algorithm>
#include <utility>

namespace cellkeeper::study {

DirectMonitor::DirectMonitor(const sim::Battery& battery, PackModel model, Sensors sensors,
                             std::size_t thermistor_count, const Scan& scan, double bleed_gain)
    : battery_(battery),
      model_(std::move(model)),
      sensors_(std::move(sensors)),
      thermistor_count_(thermistor_count),
      scan_(scan),
      bleed_gain_(bleed_gain),
      bleeder_shares_(battery.cell_count(), 1),
      bleed_currents_a_(battery.cell_count()) {}

std::string DirectMonitor::start() {
    stop();
    return "a simulated monitor";
}

Sample DirectMonitor::measure() {
    std::vector<double> voltages_v(battery_.cell_count());
    for (std::size_t cell = 0; cell < voltages_v.size(); ++cell) {
        voltages_v[cell] = battery_.voltage_v(cell) + lead_error_v(cell);
    }
    const double sensed_a = battery_.current_a() + scan_.disturb(battery_, voltages_v);
    Sample sample{.cell_voltages_v = std::move(voltages_v),
                  .pack_voltage_v = 0,
                  .current_a = sensors_.current_a(sensed_a),
                  .temperatures_c = std::vector(thermistor_count_,
                                                sensors_.temperature_c(battery_.temperature_c())),
                  .die_temperature_c = battery_.temperature_c() + die_rise_k_,
                  .bleeding = bleeding_};
    for (std::size_t cell = 0; cell < battery_.cell_count(); ++cell) {
        const double read_v = sensors_.cell_voltage_v(cell, sample.cell_voltages_v[cell]);
        sample.cell_voltages_v[cell] = read_v;
        sample.pack_voltage_v += read_v;
    }
    return sample;
}

CellSet DirectMonitor::bleed(const CellSet& cells) {
    bleeding_ = cells;
    return bleeding_;
}

Stopped DirectMonitor::stop() {
    bleeding_ = {};
    return Stopped::all_off;
}

std::span<const double> DirectMonitor::update_bleed_currents_a() {
    std::ranges::fill(bleed_currents_a_, 0);
    die_rise_k_ = 0;
    for (const CellRange& chip : model_.chips) {
        double rise_k = 0;
        for (std::size_t cell = chip.first; cell < chip.end(); ++cell) {
            if (bleeding_.contains(cell)) {
                const double cell_v = battery_.voltage_v(cell);
                const double switch_a =
                    model_.circuit.switch_current_a(cell_v, model_.ends_of(cell));
                bleed_currents_a_[cell] =
                    model_.mean_bleed_current_a(cell, cell_v) * bleed_gain_ * bleeder_shares_[cell];
                rise_k += model_.circuit.switch_rise_k(switch_a) * model_.timing.duties[cell];
            }
        }
        die_rise_k_ = std::max(die_rise_k_, rise_k);
    }
    return bleed_currents_a_;
}

/// A bleeding cell reads low, and its neighbours high.
double DirectMonitor::lead_error_v(std::size_t cell) const {
    if (model_.timing.host_pauses) {
        return 0;
    }
    const double below_a = cell > 0 ? bleed_currents_a_[cell - 1] : 0;
    const double above_a = cell + 1 < bleed_currents_a_.size() ? bleed_currents_a_[cell + 1] : 0;
    return (below_a + above_a - 2 * bleed_currents_a_[cell]) * lead_ohm;
}

}  // namespace cellkeeper::study
