#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/chemistry.hpp"
#include "core/clock.hpp"

namespace cellkeeper::sim {

/// Cells in series, each an open-circuit voltage curve behind a resistance.
class Battery {
public:
    /// One cell for each rest voltage.
    Battery(Chemistry chemistry, double capacity_ah, std::span<const double> rest_voltages_v);

    [[nodiscard]] std::size_t cell_count() const { return states_of_charge_.size(); }
    [[nodiscard]] double voltage_v(std::size_t cell) const;
    [[nodiscard]] double state_of_charge(std::size_t cell) const { return states_of_charge_[cell]; }
    [[nodiscard]] double temperature_c() const { return temperature_c_; }
    /// What is asked of the pack, or 0 once a full cell has ended the charge or an empty one the
    /// discharge.
    [[nodiscard]] double current_a() const;

    void set_rest_voltage(std::size_t cell, double voltage_v);
    void set_current(double current_a) { demand_a_ = current_a; }
    void set_temperature(double temperature_c) { temperature_c_ = temperature_c; }

    /// Lets time pass, with a bleed current out of each cell.
    void run(Duration duration, std::span<const double> bleed_currents_a);

private:
    Chemistry chemistry_;
    double capacity_ah_;
    std::vector<double> states_of_charge_;
    double demand_a_ = 0;
    double temperature_c_ = 25;
};

/// Rest voltages of a nearly full pack in which several cells are ahead.
std::vector<double> unbalanced_voltages_v(Chemistry chemistry, std::size_t cell_count);

}  // namespace cellkeeper::sim
