#include "balance/circuit.hpp"

#include <algorithm>
#include <functional>

namespace cellkeeper {
namespace {

constexpr double base_emitter_v = 0.7;
constexpr double saturation_v = 0.2;

double parallel_ohm(double one_ohm, double other_ohm) {
    return one_ohm * other_ohm / (one_ohm + other_ohm);
}

/// Solves the mesh equations by elimination. Switch k lies between leads k and k + 1.
std::vector<double> ladder_currents_a(double cell_v, double switch_ohm,
                                      std::span<const double> leads_ohm) {
    const std::size_t count = leads_ohm.size() - 1;
    std::vector<double> currents_a(count);
    std::vector<double> shares(count);  // of the next mesh's current, which adds to this one's
    for (std::size_t mesh = 0; mesh < count; ++mesh) {
        const double share_below = mesh > 0 ? shares[mesh - 1] : 0;
        const double below_a = mesh > 0 ? currents_a[mesh - 1] : 0;
        const double mesh_ohm =
            leads_ohm[mesh] * (1 - share_below) + switch_ohm + leads_ohm[mesh + 1];
        shares[mesh] = leads_ohm[mesh + 1] / mesh_ohm;
        currents_a[mesh] = (cell_v + leads_ohm[mesh] * below_a) / mesh_ohm;
    }
    for (std::size_t mesh = count; mesh-- > 1;) {
        currents_a[mesh - 1] += shares[mesh - 1] * currents_a[mesh];
    }
    return currents_a;
}

}  // namespace

double CircuitModel::bleed_current_a(double cell_v, ChipEnds ends) const {
    return switch_current_a(cell_v, ends) + transistor_current_a(cell_v, ends);
}

double CircuitModel::switch_current_a(double cell_v, ChipEnds ends) const {
    // A base current goes round the lower input resistor, and so lessens the drop across it.
    return (cell_v + base_current_a(cell_v, ends) * lower_lead_ohm(ends)) / loop_ohm(ends);
}

double CircuitModel::switch_rise_k(double current_a) const {
    return current_a * current_a * chip_.resistance_ohm * chip_.thermal_resistance_k_per_w;
}

double CircuitModel::drive_v(double cell_v, ChipEnds ends) const {
    if (chip_.drives_gates) {
        return cell_v;
    }
    const bool high_side = kind_at(ends) == CircuitKind::pmos;
    return cell_v * (high_side ? upper_lead_ohm(ends) : lower_lead_ohm(ends)) / loop_ohm(ends);
}

std::vector<double> CircuitModel::run_currents_a(double cell_v, std::size_t run_length,
                                                 ChipEnds ends) const {
    if (run_length == 1) {
        return {switch_current_a(cell_v, ends)};
    }
    std::vector leads_ohm(run_length + 1, circuit_.input_resistance_ohm);
    leads_ohm.front() = lower_lead_ohm(ends);
    leads_ohm.back() = upper_lead_ohm(ends);
    if (circuit_.kind == CircuitKind::bjt) {
        for (double& lead_ohm : leads_ohm) {
            lead_ohm = parallel_ohm(lead_ohm, circuit_.base_resistance_ohm);
        }
    }
    return ladder_currents_a(cell_v, chip_.resistance_ohm, leads_ohm);
}

SwitchLoad CircuitModel::load(const CellSet& bleeding, std::size_t first,
                              std::span<const double> voltages_v) const {
    SwitchLoad total;
    for (std::size_t start = 0, end = 0; start < voltages_v.size(); start = ++end) {
        double run_v = 0;
        for (; end < voltages_v.size() && bleeding.contains(first + end); ++end) {
            run_v += voltages_v[end];
        }
        const std::size_t run = end - start;
        const ChipEnds ends{.bottom = start == 0, .top = end == voltages_v.size()};
        if (run == 1) {  // the usual case, kept off the heap
            add_switch(total, switch_current_a(run_v, ends));
        } else if (run > 1) {
            const double mean_v = run_v / static_cast<double>(run);
            for (const double current_a : run_currents_a(mean_v, run, ends)) {
                add_switch(total, current_a);
            }
        }
    }
    return total;
}

std::size_t CircuitModel::safe_cell_count(double cell_v, double budget_k) const {
    const double middle_a = switch_current_a(cell_v);
    const double bottom_a = switch_current_a(cell_v, {.bottom = true});
    const double top_a = switch_current_a(cell_v, {.top = true});
    std::vector currents_a(CellSet::capacity, middle_a);
    currents_a.push_back(bottom_a);
    currents_a.push_back(top_a);
    std::ranges::sort(currents_a, std::greater{});

    SwitchLoad total;
    std::size_t count = 0;
    for (; count < CellSet::capacity; ++count) {
        add_switch(total, currents_a[count]);
        const bool safe = total.peak_a <= chip_.max_current_a && total.rise_k <= budget_k;
        if (!safe) {
            break;
        }
    }
    return count;
}

/// With no resistor in its lower lead, a cell's transistor can only be a PMOS.
CircuitKind CircuitModel::kind_at(ChipEnds ends) const {
    const bool external = circuit_.kind != CircuitKind::internal;
    return external && ends.bottom && !chip_.has_ground_resistor ? CircuitKind::pmos
                                                                 : circuit_.kind;
}

double CircuitModel::lower_lead_ohm(ChipEnds ends) const {
    return ends.bottom && !chip_.has_ground_resistor ? 0 : circuit_.input_resistance_ohm;
}

double CircuitModel::upper_lead_ohm(ChipEnds ends) const {
    return ends.top ? circuit_.top_lead_ohm() : circuit_.input_resistance_ohm;
}

double CircuitModel::loop_ohm(ChipEnds ends) const {
    return lower_lead_ohm(ends) + chip_.resistance_ohm + upper_lead_ohm(ends);
}

double CircuitModel::base_current_a(double cell_v, ChipEnds ends) const {
    if (kind_at(ends) != CircuitKind::bjt) {
        return 0;
    }
    const double source_ohm =
        parallel_ohm(lower_lead_ohm(ends), chip_.resistance_ohm + upper_lead_ohm(ends));
    return std::max(0.0, drive_v(cell_v, ends) - base_emitter_v) /
           (source_ohm + circuit_.base_resistance_ohm);
}

double CircuitModel::transistor_current_a(double cell_v, ChipEnds ends) const {
    if (circuit_.kind == CircuitKind::internal) {
        return 0;
    }
    if (kind_at(ends) == CircuitKind::bjt) {
        return std::min(circuit_.transistor_gain * base_current_a(cell_v, ends),
                        std::max(0.0, cell_v - saturation_v) / circuit_.bleed_resistance_ohm);
    }
    const bool conducts = drive_v(cell_v, ends) > circuit_.gate_threshold_v.value_or(0);
    return conducts ? cell_v / circuit_.bleed_resistance_ohm : 0;
}

void CircuitModel::add_switch(SwitchLoad& load, double current_a) const {
    load.peak_a = std::max(load.peak_a, current_a);
    load.rise_k += switch_rise_k(current_a);
}

}  // namespace cellkeeper
