#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "chips/setup.hpp"
#include "core/sample.hpp"
#include "transport/register_link.hpp"

namespace cellkeeper::bq769x0 {

/// The TS registers hold either the thermistors or the dies, and for some seconds after a change
/// nothing tells which. So this looks at the dies now and then, and keeps the latest of each kind.
/// The upper groups change over later than the base, so while there are thermistors to go back to,
/// it waits only for the base's die.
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
    [[nodiscard]] bool has_thermistors() const {
        return !setup_.thermistors.empty() || !setup_.board_thermistors.empty();
    }
    /// When the registers that are to be read hold the selected kind.
    [[nodiscard]] Instant valid_from() const;
    void take_thermistors(std::span<const std::uint8_t> counts);
    void take_dies(std::span<const std::uint8_t> counts, std::size_t groups);
    void select(bool thermistors);

    RegisterLink& link_;
    const Clock& clock_;
    const ChipSetup& setup_;
    std::size_t groups_;
    bool on_thermistors_ = false;
    Instant selected_at_;
    Instant thermistors_read_at_;
    Instant die_read_at_;
    bool complete_ = false;
    std::vector<double> temperatures_c_;
    double fets_c_ = unknown;
    double shunt_c_ = unknown;
    double die_c_ = unknown;
};

}  // namespace cellkeeper::bq769x0
