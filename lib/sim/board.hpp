#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/cell_set.hpp"
#include "core/clock.hpp"
#include "sim/battery.hpp"
#include "sim/power_circuit.hpp"
#include "sim/random.hpp"

namespace cellkeeper::sim {

/// In a chain, inputs count on from chip to chip: the second one's begin at 17.
inline constexpr unsigned inputs_per_chip = 16;

/// The name of a pin of the chip with this index: "gpio1" on the base, "2:gpio1" on the next.
std::string pin_on(std::size_t chip, const std::string& pin);

enum class NtcPlace { cells, fets, shunt };

struct Ntc {
    double resistance_ohm = 10'000;  ///< at 25 °C
    double beta_k = 3435;
    // Where the chip has no pull-up of its own. The supply is for one that has no reference either.
    double pull_up_ohm = 10'000;
    double supply_v = 5;
    NtcPlace place = NtcPlace::cells;
};

/// What an inverter adds to the steady readings: a sine wave, with these amplitudes.
struct Ripple {
    double current_a = 0;
    double cell_v = 0;             ///< on every cell, in phase with the current
    double frequency_hz = 100.06;  ///< twice the mains', which keeps no step with any clock here

    /// The wave's mean over a conversion, from -1 to 1.
    [[nodiscard]] double mean_over(Instant from, Duration length) const;
};

/// The parts between the cells and the chip's pins.
struct Wiring {
    std::vector<unsigned> inputs;  ///< each cell's input, from 1; the other inputs are shorted
    std::map<std::string, Ntc> thermistors;  ///< by pin: "ts1", or pin_on()
    double shunt_ohm = 0.001;
    double input_resistance_ohm = 20;
    std::optional<double> bleed_resistance_ohm;  ///< behind an external switch
    double lead_resistance_ohm = 0.1;            ///< of a tap, which both senses and bleeds
    std::optional<PowerPath> power_path;  ///< without one, the current flows whatever the FETs do
};

/// What a test can break.
struct BoardFaults {
    std::map<std::size_t, double> cell_errors_v;    ///< by cell index: added to its reading
    std::map<std::string, double> thermistors_ohm;  ///< by pin: infinity is open, 0 is shorted
    std::optional<double> die_temperature_c;
    CellSet dead_bleeders;    ///< no current flows when their switches close
    double cell_noise_v = 0;  ///< the standard deviation of each reading of a cell
    double shunt_gain = 1;    ///< -1 for swapped sense leads
    double shunt_offset_v = 0;
    bool balancing_timer_stuck = false;  ///< the chip's own timer never ends its bleeding
    double die_offset_k = 0;             ///< of a BQ769x0's die sensors, which are not trimmed
    /// A BQ769x2 reloads FET_EN on entering CONFIG_UPDATE, as its manual says. Firmware in the
    /// field relies on the opposite.
    bool config_update_reloads_fet_enable = false;
    /// A BQ769x2 keeps a FET that the host has blocked open even while its body diode conducts.
    /// TI's manual can be read either way.
    bool block_beats_body_diode = false;
    /// A BQ769x2 shows a mask only once it bleeds, as one user saw.
    bool mask_reads_back_late = false;
};

/// The analogue world of an emulated chip: what its pins see and what its switches do.
class Board {
public:
    Board(Battery battery, Wiring wiring, Instant now);

    [[nodiscard]] Battery& battery() { return battery_; }
    [[nodiscard]] const Battery& battery() const { return battery_; }
    [[nodiscard]] const Wiring& wiring() const { return wiring_; }
    [[nodiscard]] BoardFaults& faults() { return faults_; }
    [[nodiscard]] const BoardFaults& faults() const { return faults_; }
    [[nodiscard]] Ripple& ripple() { return ripple_; }
    [[nodiscard]] const Ripple& ripple() const { return ripple_; }

    [[nodiscard]] std::size_t chip_count() const { return chip_of(wiring_.inputs.size() - 1) + 1; }

    /// The index of the cell on an input; none if the input is shorted.
    [[nodiscard]] std::optional<std::size_t> cell_on(unsigned input) const;

    /// While the switches on the input's own leads are open.
    [[nodiscard]] double paused_input_voltage_v(unsigned input) const;
    /// With the drop in the leads: a bleeding cell reads low, and its neighbours high.
    [[nodiscard]] double input_voltage_v(unsigned input) const;
    [[nodiscard]] double stack_voltage_v() const;
    /// Across all of one chip's cells, so that no error of a tap shows.
    [[nodiscard]] double module_voltage_v(std::size_t chip) const;
    /// Without the ripple and the inrush.
    [[nodiscard]] double shunt_voltage_v() const;
    /// What the ripple adds to a conversion of the shunt, of an input and of the stack.
    [[nodiscard]] double shunt_ripple_v(Instant from, Duration length) const;
    [[nodiscard]] double input_ripple_v(unsigned input, Instant from, Duration length) const;
    [[nodiscard]] double stack_ripple_v(Instant from, Duration length) const;
    /// For a comparator: whether the shunt's voltage, with the ripple and the inrush, stays beyond
    /// a level for as long as a delay. The level is negative for a discharge.
    [[nodiscard]] bool shunt_passes(double level_v, Duration delay) const;
    /// Infinity for a pin with nothing on it.
    [[nodiscard]] double thermistor_ohm(const std::string& pin) const;
    /// The battery's temperature plus the heat of that chip's switches.
    [[nodiscard]] double die_temperature_c(double thermal_resistance_k_per_w,
                                           std::size_t chip = 0) const;
    /// Through the chip's own switch, while it is closed.
    [[nodiscard]] double switch_current_a(std::size_t cell) const;
    /// No current flows or is about to, so time changes nothing in the cells.
    [[nodiscard]] bool at_rest() const;

    /// The steady current that really flows.
    [[nodiscard]] double current_a() const { return battery_.current_a(); }
    /// Behind the FETs. Without a power path, it is the stack's.
    [[nodiscard]] double load_voltage_v() const;
    /// The highest so far.
    [[nodiscard]] double peak_inrush_a() const { return circuit_ ? circuit_->peak_inrush_a() : 0; }
    /// The FETs that conduct, as the chip last set them.
    [[nodiscard]] Gates gates() const { return gates_; }
    /// When the current will next change by itself.
    [[nodiscard]] Instant next_change() const {
        return circuit_ ? circuit_->next_restart() : Instant::max();
    }

    /// Returns whether that may have changed the current.
    bool set_gates(Gates gates);

    /// Closes an input's switch for a share of the time; 0 opens it.
    void set_switch(unsigned input, double duty, double switch_ohm);

    /// Lets time pass for the cells with the switches as they are.
    void run_until(Instant now);

private:
    struct Switch {
        double duty = 0;
        double resistance_ohm = 0;
    };

    [[nodiscard]] std::size_t chip_of(std::size_t cell) const {
        return (wiring_.inputs[cell] - 1) / inputs_per_chip;
    }
    [[nodiscard]] double bleed_current_a(std::size_t cell) const;
    [[nodiscard]] bool ripple_flows() const { return !circuit_ || circuit_->connected(battery_); }
    [[nodiscard]] double cell_ripple_v(Instant from, Duration length) const;
    [[nodiscard]] double shunt_v_per_a() const { return wiring_.shunt_ohm * faults_.shunt_gain; }
    /// `margin_v` is how far the steady voltage is short of the level.
    [[nodiscard]] bool ripple_passes(double margin_v, Duration delay) const;
    [[nodiscard]] bool inrush_passes(double margin_v, double sign, Duration delay) const;

    Battery battery_;
    Wiring wiring_;
    BoardFaults faults_;
    Ripple ripple_;
    Gates gates_;
    std::optional<PowerCircuit> circuit_;
    mutable Random noise_{1, Random::Stream::sensors};
    std::vector<Switch> switches_;
    std::vector<double> mean_currents_a_;  ///< kept so that a step allocates nothing
    Instant now_;
};

}  // namespace cellkeeper::sim
