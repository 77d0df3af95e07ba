#pragma once

#include <cstdint>
#include <vector>

#include "chips/setup.hpp"
#include "core/sample.hpp"
#include "transport/register_link.hpp"

namespace cellkeeper::bq769x0 {

/// The TS registers hold either the thermistors or the dies, and for 2.5 s after a change nothing
/// tells which. So this looks at the dies now and then, and keeps the latest of each kind.
class Thermometer {
public:
    Thermometer(RegisterLink& link, const Clock& clock, const ChipSetup& setup, std::size_t groups)
        : link_(link), clock_(clock), setup_(setup), groups_(groups) {}

    /// Switches the ADC on, and forgets all readings.
    void start();

    /// Reads what is valid, and changes over if that is due.
    void poll();

    /// Zero once there is a reading of each kind; until then, when to poll again.
    [[nodiscard]] Duration time_until_complete() const;

    /// False after a long poll interval, which renews only one kind.
    [[nodiscard]] bool is_fresh() const;

    void report(Sample& sample) const;

    /// What SYS_CTRL1 must read.
    [[nodiscard]] std::uint8_t control_value() const;

private:
    void select(bool thermistors);

    RegisterLink& link_;
    const Clock& clock_;
    const ChipSetup& setup_;
    std::size_t groups_;
    bool on_thermistors_ = false;
    Instant valid_from_;
    Instant thermistors_read_at_;
    Instant die_read_at_;
    bool complete_ = false;
    std::vector<double> temperatures_c_;
    double die_c_ = unknown;
};

}  // namespace cellkeeper::bq769x0
