#pragma once

#include <array>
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
    double leakage_a = 0;         ///< into the monitor
    double warmer_k = 0;          ///< than the pack
};

/// Cells in series: each a rest voltage with hysteresis, behind a resistance and its relaxations.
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
        return one.inner_v + current_a() * model_.resistance_ohm_ah * scale_per_ah(one);
    }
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

    [[nodiscard]] Voltages voltages() const;
    /// What they would be after this current had flowed for so long, with no bleeding.
    [[nodiscard]] Voltages voltages_after(Duration duration, double current_a) const;

    void set_rest_voltage(std::size_t cell, double voltage_v);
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
        std::size_t segment = 0;
    };

    struct Cell {
        CellTraits traits;
        double scale_per_ah = 0;      ///< of the model's resistances, with the pack at 25 °C
        double self_discharge_a = 0;  ///< with the pack at 25 °C
        State state;
        double inner_v = 0;  ///< all but the drop across the series resistance
    };

    /// What follows from the length of a step.
    struct Step {
        Duration duration{};
        double hours = 0;
        PerRelaxation relaxed{};  ///< the share of the way that each relaxation goes
        double warmed = 0;        ///< the same for the cells' heat
    };

    [[nodiscard]] double scale_per_ah(const Cell& cell) const {
        return cell.scale_per_ah * resistance_factor_;
    }
    [[nodiscard]] Step step_of(Duration duration) const;
    void advance(const Cell& cell, State& state, const Step& step, double current_a) const;
    [[nodiscard]] double inner_voltage_v(State& state) const;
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
};

/// Rest voltages of a nearly full pack in which several cells are ahead.
std::vector<double> unbalanced_voltages_v(Chemistry chemistry, std::size_t cell_count);

}  // namespace cellkeeper::sim
