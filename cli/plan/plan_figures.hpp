#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "cli/plan/plan_gauge.hpp"
#include "config/config.hpp"

namespace cellkeeper::cli {

/// The lead that the shared-lead error is quoted for, since no configuration knows the real one.
inline constexpr double quoted_lead_ohm = 0.1;

struct CellPlan {
    unsigned input = 0;
    double duty = 0;
    double on_current_a = 0;
    double mean_current_a = 0;
    double time_per_percent_s = 0;  ///< of the cell's capacity
};

/// A way to wire the cells and to pace the chip's measurement loop.
struct LoopPlan {
    std::vector<unsigned> inputs;
    LoopTiming timing;

    [[nodiscard]] double worst_duty() const;
};

/// Magnitudes, while as many cells bleed as may.
struct ReadingErrors {
    double top_cell_v = 0;
    double gate_resistor_v = 0;
    double shared_lead_v = 0;
};

/// What a pack's configuration comes to with every cell at one voltage.
struct PackPlan {
    PackConfig config;
    double cell_v = 0;
    std::vector<CellPlan> cells;
    std::size_t safe_cells = 0;  ///< what the guard admits at the policy's max_temperature
    double rise_per_cell_k = 0;
    double rise_k = 0;              ///< of the warmest die, with the safe cells bleeding
    double idle_input_v = 0;        ///< the most across an idle cell's pins
    std::optional<double> drive_v;  ///< of the worst-driven transistor
    ReadingErrors errors;
    LoopPlan configured;
    LoopPlan recommended;  ///< the configured one, unless another gives the worst cell more duty
    std::optional<BalanceTimes> balance_times;

    /// The policy's limits do not reach a gauge.
    [[nodiscard]] bool is_guarded() const { return !config.hardware.part->traits().is_gauge(); }
};

PackPlan make_plan(const PackConfig& pack, double cell_v);

/// Leaves out a first cell that has no resistor in its ground lead: its PMOS gets more.
double weakest_drive_v(const CircuitModel& circuit, double cell_v);

}  // namespace cellkeeper::cli
