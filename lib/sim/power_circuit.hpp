#pragma once

#include <optional>

#include "core/clock.hpp"
#include "sim/battery.hpp"

namespace cellkeeper::sim {

/// The FETs between the cells and the house, and what lies behind them.
struct PowerPath {
    bool low_side_drivers = false;  ///< the FETs follow a BQ769x2's DCHG and DDSG pins
    bool series = true;             ///< otherwise charger and load have a FET and a port each
    std::optional<double> predischarge_ohm;
    double load_capacitance_f = 0;      ///< of an inverter; 0 for a load that is a plain resistor
    double loop_resistance_ohm = 0.01;  ///< of the cables, FETs and capacitors, without the cells
    double standby_ohm = 10'000;        ///< drains the capacitors while the discharge FET is open
    // The inverter drops its load below one share of the pack's voltage, and takes it up again
    // some time after it has passed the other.
    double cut_off_share = 0.75;
    double restart_share = 0.9;
    Duration restart_delay = 3s;
};

/// The FETs that conduct.
struct Gates {
    bool charge = false;
    bool discharge = false;
    bool predischarge = false;

    bool operator==(const Gates&) const = default;
};

/// The current into the load's capacitors when the discharge FET last closed. It decays from its
/// peak, and is over so soon that only a comparator sees it.
struct Inrush {
    double peak_a = 0;
    double time_constant_s = 0;
    Instant began_at;
};

/// Works out what flows through a power path, and tells the battery. Each FET blocks one
/// direction; in the other, its body diode conducts.
class PowerCircuit {
public:
    /// With the FETs open and the capacitors empty.
    PowerCircuit(const PowerPath& path, Battery& battery, Instant now);

    [[nodiscard]] double load_voltage_v() const { return load_v_; }
    [[nodiscard]] const Inrush& inrush() const { return inrush_; }
    [[nodiscard]] double peak_inrush_a() const { return peak_inrush_a_; }
    /// Whether the house's current has a way through, however small it is.
    [[nodiscard]] bool connected(const Battery& battery) const;
    /// When the inverter takes up its load again, if that is still to come.
    [[nodiscard]] Instant next_restart() const {
        return runs_from_ > now_ ? runs_from_ : Instant::max();
    }
    /// Whether the current will stay as it is until a FET moves.
    [[nodiscard]] bool steady() const;

    void set_gates(Gates gates, Battery& battery);
    void run_until(Instant end, Battery& battery);

private:
    /// Where the load's voltage is heading.
    struct Course {
        double final_v = 0;
        double time_constant_s = 0;
    };

    [[nodiscard]] bool is_inverter() const { return path_.load_capacitance_f > 0; }
    [[nodiscard]] bool load_runs() const { return !is_inverter() || now_ >= runs_from_; }
    [[nodiscard]] bool predischarging() const;
    [[nodiscard]] Course course(const Battery& battery, double pack_v) const;
    /// Stops early if the inverter stops or starts.
    void step(Instant end, const Battery& battery);
    void pass_current(Battery& battery) const;

    PowerPath path_;
    Gates gates_;
    double load_v_ = 0;
    Inrush inrush_;
    double peak_inrush_a_ = 0;
    Instant runs_from_ = Instant::max();  ///< the latter while the inverter has too little voltage
    Instant now_;
};

}  // namespace cellkeeper::sim
