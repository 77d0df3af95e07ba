#pragma once

#include <optional>

#include "core/clock.hpp"
#include "transport/register_link.hpp"

namespace cellkeeper::bq7690x {

/// Reads the voltage across the shunt, free of an inverter's ripple. The chip's own mean, CC1, ends
/// at 32.8 mV of the input's 200 mV. Beyond that, this averages the raw snapshots for 250 ms.
class Ammeter {
public:
    struct Gains {
        double snapshot;
        double mean;
    };

    Ammeter(RegisterLink& link, Clock& clock) : link_(link), clock_(clock) {}

    /// Call it at every start. Another host may have changed the gains, and a sealed chip hides
    /// them.
    void set_gains(std::optional<Gains> found);

    [[nodiscard]] double shunt_voltage_v();

private:
    [[nodiscard]] double average_snapshots_v();

    RegisterLink& link_;
    Clock& clock_;
    double count_v_ = 0;  ///< of CC1; 0 while it is not to be trusted
    double raw_count_v_ = 0;
    bool gain_is_assumed_ = false;
    bool was_out_of_range_ = false;
};

}  // namespace cellkeeper::bq7690x
