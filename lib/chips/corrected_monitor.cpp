#include "chips/corrected_monitor.hpp"

namespace cellkeeper {

Sample CorrectedMonitor::measure() {
    Sample sample = ForwardingMonitor::measure();
    sample.current_a = corrected_a(sample.current_a);
    for (std::size_t cell = 0; cell < corrections_.cell_offsets_v.size(); ++cell) {
        sample.cell_voltages_v[cell] += corrections_.cell_offsets_v[cell];
    }
    if (corrections_.invert_current) {
        const Alarms as_read = sample.alarms;
        sample.alarms.set(Alarm::charge_overcurrent,
                          as_read.contains(Alarm::discharge_overcurrent));
        sample.alarms.set(Alarm::discharge_overcurrent,
                          as_read.contains(Alarm::charge_overcurrent));
    }
    return sample;
}

double CorrectedMonitor::measure_current_a() {
    return corrected_a(ForwardingMonitor::measure_current_a());
}

double CorrectedMonitor::corrected_a(double read_a) const {
    return (corrections_.invert_current ? -read_a : read_a) * corrections_.current_gain +
           corrections_.current_offset_a;
}

}  // namespace cellkeeper
