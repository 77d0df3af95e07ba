#include "estimate/charge_filter.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cellkeeper {

ChargeFilter::ChargeFilter(OcvCurve curve, double capacity_ah)
    : curve_(std::move(curve)), capacity_ah_(capacity_ah) {}

void ChargeFilter::observe(const PackReading& reading) {
    const double step_s = std::chrono::duration<double>(reading.elapsed).count();
    const double rate = reading.current_a / capacity_ah_;
    fast_rate_ += (rate - fast_rate_) * step_s / (step_s + 40);
    slow_rate_ += (rate - slow_rate_) * step_s / (step_s + 600);
    const double change = rate + 0.4 * fast_rate_ + 0.2 * slow_rate_ - load_;
    load_ += change;
    double& charge = memory_.state_of_charge;
    if (std::abs(change) > 0.02 && !std::isnan(last_v_) && charge > 0.1 && charge < 0.95) {
        excitation_ = 0.995 * excitation_ + change * change;
        resistance_v_ +=
            change * (reading.typical_v - last_v_ - resistance_v_ * change) / excitation_;
    }
    last_v_ = reading.typical_v;

    const double open_v = reading.typical_v - overpotential_v();
    const double seen = curve_.state_of_charge(open_v);
    if (std::isnan(charge)) {
        charge = seen;
    }
    charge += rate * step_s / 3600 - reading.bled_ah / capacity_ah_;
    variance_ += 1e-9 * step_s;
    const double error_v = 0.025 + 0.5 * std::abs(overpotential_v());
    const double spread =
        0.003 +
        (curve_.state_of_charge(open_v + error_v) - curve_.state_of_charge(open_v - error_v)) / 2;
    if (variance_ > spread * spread || std::abs(seen - charge) > 2 * spread) {
        const double gain = std::min(1.0, step_s / 60);
        charge += gain * (seen - charge);
        variance_ += gain * (spread * spread - variance_);
    }
    charge = std::clamp(charge, 0.0, 1.0);
}

void ChargeFilter::skip(std::optional<Duration> gap) {
    const double drift = gap ? 0.2 * std::chrono::duration<double>(*gap).count() / 3600 : 1;
    variance_ = std::min(0.09, variance_ + drift * drift);
    last_v_ = unknown;
}

double ChargeFilter::state_of_charge() const {
    return memory_.state_of_charge;
}
double ChargeFilter::uncertainty() const {
    return std::sqrt(variance_);
}
double ChargeFilter::capacity_ah() const {
    return capacity_ah_;
}
bool ChargeFilter::capacity_trusted() const {
    return false;
}
double ChargeFilter::current_offset_a() const {
    return 0;
}
double ChargeFilter::overpotential_v() const {
    return resistance_v_ * load_;
}
const ChargeFilter::Memory& ChargeFilter::memory() const {
    return memory_;
}

bool ChargeFilter::restore(const Memory& memory) {
    if (memory.state_of_charge < 0 || memory.state_of_charge > 1) {
        return false;
    }
    memory_ = memory;
    return true;
}

}  // namespace cellkeeper
