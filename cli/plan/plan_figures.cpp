#include "cli/plan/plan_figures.hpp"

#include <algorithm>
#include <iterator>
#include <numeric>

#include "balance/circuit_effects.hpp"
#include "balance/guard.hpp"

namespace cellkeeper::cli {
namespace {

std::vector<CellPlan> plan_cells(const Hardware& hardware, const PackModel& model, double cell_v) {
    const double percent_mah = 1000 * model.capacity_ah / 100;
    std::vector<CellPlan> cells;
    for (std::size_t cell = 0; cell < model.cell_count; ++cell) {
        const ChipEnds ends = model.ends_of(cell);
        const double duty = model.timing.duties[cell];
        const double on_a = model.circuit.bleed_current_a(cell_v, ends);
        cells.push_back({.input = hardware.setup.inputs[cell],
                         .duty = duty,
                         .on_current_a = on_a,
                         .mean_current_a = on_a * duty,
                         .time_per_percent_s = percent_mah * seconds_per_mah(on_a * duty)});
    }
    return cells;
}

/// Asks the guard itself, with every cell waiting and the pack as warm as it may be. The queue
/// starts at the top, where a smaller input resistor makes the most heat.
CellSet admitted_when_warm(const PackConfig& pack, const PackModel& model, double cell_v) {
    Policy policy = pack.policy;
    policy.min_cell_voltage_v = 0;
    const Sample sample{
        .cell_voltages_v = std::vector(model.cell_count, cell_v),
        .temperatures_c =
            std::vector(pack.hardware.setup.thermistors.size(), policy.max_temperature_c),
        .die_temperature_c = std::min(policy.max_temperature_c, policy.max_die_temperature_c)};
    std::vector<std::size_t> queue(model.cell_count);
    std::iota(queue.rbegin(), queue.rend(), std::size_t{0});
    std::vector<Reason> reasons(model.cell_count);

    Guard guard(model.circuit, model.chips);
    guard.review(sample, policy, Instant{});
    return guard.admit(queue, sample, policy, reasons);
}

double warmest_rise_k(const PackModel& model, const CellSet& bleeding, double cell_v) {
    double rise_k = 0;
    for (const auto& [first, count] : model.chips) {
        const std::vector voltages_v(count, cell_v);
        rise_k = std::max(rise_k, model.circuit.load(bleeding, first, voltages_v).rise_k);
    }
    return rise_k;
}

/// Over the ways that the spacing lets the safe cells lie on either side of an idle one.
double worst_idle_input_v(const PackPlan& plan, const CircuitModel& circuit) {
    const std::size_t gap =
        std::max<std::size_t>(plan.config.policy.min_gap, circuit.chip().min_gap);
    const std::size_t closed = std::min(plan.safe_cells, plan.cells.size() - 1);
    const std::size_t longest_run = gap == 0 ? closed : std::min<std::size_t>(closed, 1);
    double worst_v = plan.cell_v;
    for (std::size_t below = 1; below <= longest_run; ++below) {
        const std::size_t above = gap > 1 ? 0 : std::min(longest_run, closed - below);
        worst_v = std::max(worst_v, idle_input_v(circuit, plan.cell_v, below, above));
    }
    return worst_v;
}

std::optional<LoopPlan> try_loop(const Part& part, const ChipSetup& setup) {
    try {
        part.check(setup);
    } catch (const SetupError&) {
        return std::nullopt;  // the rest of the configuration rules this one out
    }
    return LoopPlan{setup.inputs, part.timing(setup)};
}

LoopPlan best_loop(const Hardware& hardware, const LoopPlan& configured) {
    constexpr double rounding = 1e-9;
    const Part& part = *hardware.part;
    std::vector<std::vector<unsigned>> layouts{configured.inputs};  // first, to win a tie
    // A chain's modules fix its layout, and its thermistors belong to those chips.
    if (part.traits().max_chips == 1) {
        std::ranges::copy(part.legal_inputs(configured.inputs.size()), std::back_inserter(layouts));
    }

    LoopPlan best = configured;
    ChipSetup setup = hardware.setup;
    for (const auto& inputs : layouts) {
        setup.inputs = inputs;
        for (unsigned loop_slow = 0; loop_slow <= part.traits().max_loop_slow; ++loop_slow) {
            setup.loop_slow = loop_slow;
            const auto candidate = try_loop(part, setup);
            if (candidate && candidate->worst_duty() > best.worst_duty() + rounding) {
                best = *candidate;
            }
        }
    }
    return best;
}

}  // namespace

double LoopPlan::worst_duty() const {
    return std::ranges::min(timing.duties);
}

double weakest_drive_v(const CircuitModel& circuit, double cell_v) {
    return std::min(circuit.drive_v(cell_v), circuit.drive_v(cell_v, {.top = true}));
}

PackPlan make_plan(const PackConfig& pack, double cell_v) {
    const PackModel model = pack.hardware.model();
    const CircuitModel& circuit = model.circuit;
    const CellSet bleeding = admitted_when_warm(pack, model, cell_v);

    PackPlan plan{.config = pack,
                  .cell_v = cell_v,
                  .cells = plan_cells(pack.hardware, model, cell_v),
                  .safe_cells = bleeding.size(),
                  .rise_per_cell_k = circuit.switch_rise_k(circuit.switch_current_a(cell_v)),
                  .rise_k = warmest_rise_k(model, bleeding, cell_v),
                  .configured = {pack.hardware.setup.inputs, model.timing}};
    plan.idle_input_v = worst_idle_input_v(plan, circuit);
    if (circuit.board().kind != CircuitKind::internal) {
        plan.drive_v = weakest_drive_v(circuit, cell_v);
    }
    plan.errors = {
        .top_cell_v = top_cell_error_v(circuit, plan.safe_cells),
        .gate_resistor_v = gate_resistor_error_v(circuit),
        .shared_lead_v = shared_lead_error_v(circuit.bleed_current_a(cell_v), quoted_lead_ohm)};
    plan.recommended = best_loop(pack.hardware, plan.configured);
    return plan;
}

}  // namespace cellkeeper::cli
