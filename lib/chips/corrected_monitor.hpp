#pragma once

#include "chips/forwarding_monitor.hpp"

namespace cellkeeper {

/// Applies the owner's calibration to a driver's readings.
class CorrectedMonitor final : public ForwardingMonitor {
public:
    CorrectedMonitor(std::unique_ptr<Monitor> driver, Corrections corrections)
        : ForwardingMonitor(std::move(driver)), corrections_(std::move(corrections)) {}

    Sample measure() override;
    double measure_current_a() override;

private:
    [[nodiscard]] double corrected_a(double read_a) const;

    Corrections corrections_;
};

}  // namespace cellkeeper
