#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "core/chemistry.hpp"
#include "core/clock.hpp"
#include "sim/cell_model.hpp"

namespace cellkeeper::sim {

/// How one cell differs from the others of its make, and where it starts.
struct CellTraits {
    double capacity_ah = 0;
    double state_of_charge = 0.5;
    double branch = 0;  ///< of the hysteresis: from -1, discharged, to 1, charged
    double resistance_factor = 1;
    double efficiency = 1;        ///< the share of a charging current that is stored
    double self_discharge_a = 0;  ///< at 25 °C; it doubles with every 10 K
    double leakage_a = 0;         ///< into the monitor or a soft short, at any temperature
    double warmer_k = 0;          ///< than the pack
    double joint_ohm = 0;         ///< of busbars and joints between its taps
    double hysteresis_span_factor = 1;
    double diffusion_factor = 1;  ///< above 1 is slower
    Curve curve;                  ///< empty: that of its make
};

/// Cells in series: each a rest voltage with hysteresis, behind a resistance and its relaxations.
/// With kinetics, the rest voltage is that of the particles' surface, which runs ahead of the bulk.
class Battery {
public:
    struct Voltages {
        double sum_v = 0;
        double lowest_v = 0;
        double highest_v = 0;
    };

    /// What the FETs let through.
    struct Passage {
        bool charge = true;
        bool discharge = true;
        double bypass_a = 0;  ///< flows past them, whatever is asked of the pack
    };

    /// Ideal and equal cells, one for each rest voltage.
    Battery(Chemistry chemistry, double capacity_ah, std::span<const double> rest_voltages_v);
    /// `rated_ah` scales the model's resistances.
    Battery(CellModel model, double rated_ah, std::span<const CellTraits> cells);

    [[nodiscard]] const CellModel& model() const { return model_; }
    [[nodiscard]] std::size_t cell_count() const { return cells_.size(); }
    [[nodiscard]] double voltage_v(std::size_t cell) const {
        const Cell& one = cells_[cell];
        return one.inner_v + drop_v(one, current_a());
    }
    [[nodiscard]] const CellTraits& traits(std::size_t cell) const { return cells_[cell].traits; }
    [[nodiscard]] double state_of_charge(std::size_t cell) const {
        return cells_[cell].state.state_of_charge;
    }
    [[nodiscard]] double capacity_ah(std::size_t cell) const {
        return cells_[cell].traits.capacity_ah;
    }
    [[nodiscard]] double charge_ah(std::size_t cell) const {
        return state_of_charge(cell) * capacity_ah(cell);
    }
    [[nodiscard]] double headroom_ah(std::size_t cell) const {
        return capacity_ah(cell) - charge_ah(cell);
    }
    [[nodiscard]] double temperature_c() const { return room_c_ + heating_k_; }
    /// Above the room, from the cells' own losses.
    [[nodiscard]] double heating_k() const { return heating_k_; }
    /// What the house asks for.
    [[nodiscard]] double demand_a() const { return demand_a_; }
    /// What flows. An open FET ends a charge or a discharge, and so does a full or an empty cell.
    [[nodiscard]] double current_a() const {
        const bool flows =
            demand_a_ > 0 ? passage_.charge && !any_full_ : passage_.discharge && !any_empty_;
        return (flows ? demand_a_ : 0) + passage_.bypass_a;
    }
    /// Of all the cells, to a sudden current.
    [[nodiscard]] double resistance_ohm() const;
    /// Between a cell's taps, to a small and sudden current.
    [[nodiscard]] double resistance_ohm(std::size_t cell) const {
        return series_ohm(cells_[cell]) + transfer_ohm(cells_[cell]);
    }

    [[nodiscard]] Voltages voltages() const;
    /// What they would be after this current had flowed for so long, with no bleeding.
    [[nodiscard]] Voltages voltages_after(Duration duration, double current_a) const;

    void set_rest_voltage(std::size_t cell, double voltage_v);
    /// The cell starts afresh, at rest and with the charge that the traits give.
    void replace_cell(std::size_t cell, const CellTraits& traits);
    void set_joint(std::size_t cell, double joint_ohm) {
        cells_[cell].traits.joint_ohm = joint_ohm;
    }
    void set_losses(std::size_t cell, double self_discharge_a, double leakage_a);
    /// Scales every cell's `warmer_k`. It starts at 1.
    void set_gradient(double factor);
    void set_current(double current_a) { demand_a_ = current_a; }
    void set_passage(Passage passage) { passage_ = passage; }
    /// Of the room. The cells' own heat comes on top.
    void set_temperature(double temperature_c);

    /// Lets time pass, with a bleed current out of each cell.
    void run(Duration duration, std::span<const double> bleed_currents_a);

private:
    using PerRelaxation = std::array<double, CellModel::relaxation_count>;

    struct State {
        double state_of_charge = 0;
        double branch = 0;
        PerRelaxation relaxing_v{};
        std::array<double, Kinetics::mode_count> surface_leads{};  ///< shares of the capacity
        std::size_t segment = 0;
    };

    struct Cell {
        CellTraits traits;
        double scale_per_ah = 0;      ///< of the model's resistances, with the pack at 25 °C
        double self_discharge_a = 0;  ///< with the pack at 25 °C
        double transfer_ohm = 0;      ///< with the pack at 25 °C, and far from empty
        double slowness = 1;          ///< of its diffusion, with the pack at 25 °C
        State state;
        double inner_v = 0;           ///< all but the drop that follows the current at once
        double emptiness_factor = 1;  ///< of the transfer resistance
    };

    /// What follows from the length of a step.
    struct Step {
        Duration duration{};
        double hours = 0;
        double seconds = 0;
        PerRelaxation relaxed{};  ///< the share of the way that each relaxation goes
        double warmed = 0;        ///< the same for the cells' heat
    };

    [[nodiscard]] double scale_per_ah(const Cell& cell) const {
        return cell.scale_per_ah * resistance_factor_;
    }
    [[nodiscard]] double series_ohm(const Cell& cell) const {
        return model_.resistance_ohm_ah * scale_per_ah(cell) + cell.traits.joint_ohm;
    }
    [[nodiscard]] double transfer_ohm(const Cell& cell) const {
        return cell.transfer_ohm * cell.emptiness_factor * transfer_factor_;
    }
    [[nodiscard]] double drop_v(const Cell& cell, double current_a) const {
        const double series_v = current_a * series_ohm(cell);
        if (!model_.kinetics) {
            return series_v;
        }
        // Within 8 % of Butler and Volmer's 51 mV * asinh(linear / 51 mV) up to 0.5 V, and quicker.
        const double linear_v = current_a * transfer_ohm(cell);
        return series_v + linear_v * 0.22 / (0.22 + std::abs(linear_v));
    }
    [[nodiscard]] Cell make_cell(const CellTraits& traits) const;
    void apply_gradient(Cell& cell) const;
    [[nodiscard]] Step step_of(Duration duration) const;
    void advance(const Cell& cell, State& state, const Step& step, double current_a) const;
    void diffuse(const Cell& cell, State& state, const Step& step, double change) const;
    [[nodiscard]] static double surface_of(const State& state);
    [[nodiscard]] double inner_voltage_v(const Cell& cell, State& state) const;
    void refresh();

    CellModel model_;
    double rated_ah_;
    std::vector<Cell> cells_;
    Step last_step_;
    double demand_a_ = 0;
    Passage passage_;
    bool any_full_ = false;
    bool any_empty_ = false;

    double room_c_ = 25;
    double heating_k_ = 0;
    double resistance_factor_ = 1;
    double self_discharge_factor_ = 1;
    double gradient_ = 1;
    double transfer_factor_ = 1;
    double slowness_ = 1;
    double lead_factor_ = 1;
    double cold_hysteresis_v_ = 0;
};

/// Rest voltages of a nearly full pack in which several cells are ahead.
std::vector<double> unbalanced_voltages_v(Chemistry chemistry, std::size_t cell_count);

}  // namespace cellkeeper::sim
