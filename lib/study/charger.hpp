#pragma once

#include <optional>

#include "core/chemistry.hpp"
#include "core/clock.hpp"
#include "sim/battery.hpp"

namespace cellkeeper::study {

/// Voltages are for one cell.
struct ChargerLimits {
    double charge_a = 0;
    double discharge_a = 0;
    double constant_v = 0;     ///< of the mean cell
    double high_cutoff_v = 0;  ///< charging stops until the highest cell is back at constant_v
    double low_cutoff_v = 0;   ///< discharging stops until the lowest cell is back at restart_v
    double restart_v = 0;

    /// After so long at the constant voltage it holds float_v, until the pack has been drawn on.
    std::optional<Duration> absorption;
    double float_v = 0;
    /// It keeps the true state of charge between these.
    double lowest_soc = 0;
    double highest_soc = 1;

    [[nodiscard]] bool never_full() const { return highest_soc < 1; }
};

ChargerLimits charger_limits(Chemistry chemistry, double rated_ah);

/// An inverter-charger. The grid takes or gives whatever the pack does not. It does not charge a
/// pack below 0 °C.
class Charger {
public:
    explicit Charger(const ChargerLimits& limits) : limits_(limits) {}

    /// The pack's current for the coming step. It goes by the voltages at the step's end, which
    /// keeps it steady however long the step and however steep the curve.
    double choose_current_a(const sim::Battery& battery, double surplus_w, Duration step);

private:
    void follow_state_of_charge(const sim::Battery& battery);
    [[nodiscard]] bool floating() const {
        return limits_.absorption && absorbed_ >= *limits_.absorption;
    }
    double limit_discharge_a(const sim::Battery& battery, double wanted_a, Duration step);
    double limit_charge_a(const sim::Battery& battery, double offered_a, Duration step);

    ChargerLimits limits_;
    bool charge_stopped_ = false;
    bool discharge_stopped_ = false;
    bool at_highest_soc_ = false;
    bool at_lowest_soc_ = false;
    Duration absorbed_{};
};

}  // namespace cellkeeper::study
