#include "tracer.hpp"

#include <cstddef>

#include <fmt/core.h>

#include "study/truth.hpp"

namespace cellkeeper::bench {
namespace {

constexpr std::size_t traced_cell_count = 16;

}  // namespace

std::string day_trace_header() {
    return "scenario,strategy,seed,day,cell,true_excess_Ah,estimated_excess_Ah,bled_Ah,"
           "true_capacity_Ah,estimated_capacity_Ah,estimated_self_discharge_pct,usable_pct,"
           "lowest_soc_pct,highest_soc_pct,soc_error_pct,true_cell_soc_pct,estimated_cell_soc_pct,"
           "true_resistance_mOhm,estimated_resistance_mOhm,true_bled_Ah,uncertainty_pct,"
           "estimated_current_offset_A,temperature_C,coverage_pct\n";
}

std::string step_trace_header() {
    std::string header =
        "scenario,strategy,seed,day,time_s,true_current_A,current_A,temperature_C,true_soc_pct,"
        "estimated_soc_pct,uncertainty_pct,bleeding_mask";
    for (std::size_t cell = 1; cell <= traced_cell_count; ++cell) {
        header += fmt::format(",cell{}_V", cell);
    }
    return header + '\n';
}

Tracer::Tracer(study::Simulation& simulation, const Settings& settings, std::string_view name,
               std::string_view strategy, std::uint32_t seed)
    : simulation_(simulation),
      by_day_(settings.trace),
      by_step_(settings.step_trace),
      label_(fmt::format("{},{},{}", name, strategy, seed)) {}

study::Figures Tracer::run_day() {
    ++day_;
    const bool by_step = by_step_ && day_ >= by_step_->first && day_ <= by_step_->last;
    const study::Figures today =
        by_step ? simulation_.run_day([this] { trace_step(); }) : simulation_.run_day();
    if (by_day_) {
        trace_day(today);
    }
    return today;
}

void Tracer::trace_day(const study::Figures& today) {
    const sim::Battery& battery = simulation_.battery();
    const PackStatus& status = simulation_.controller().status();
    const Estimate& pack = status.estimate;
    const study::Truth truth(battery);
    for (std::size_t cell = 0; cell < battery.cell_count(); ++cell) {
        const CellEstimate estimate = cell < pack.cells.size() ? pack.cells[cell] : CellEstimate{};
        traces_.days += fmt::format(
            "{},{},{},{:.4f},{:.4f},{:.4f},{:.2f},{:.2f},{:.3f},{:.3f},{:.2f},{:.2f},{:.2f},",
            label_, day_, cell + 1, truth.excess_ah(battery, cell), estimate.excess_ah,
            status.bled_ah[cell], battery.capacity_ah(cell), estimate.capacity_ah,
            100 * estimate.self_discharge_per_month, today.usable_pct, today.lowest_soc_pct,
            today.highest_soc_pct, today.final_soc_error_pct);
        traces_.days +=
            fmt::format("{:.3f},{:.3f},{:.4f},{:.4f},{:.4f},{:.2f},{:.4f},{:.1f},{:.1f}\n",
                        100 * battery.state_of_charge(cell), 100 * estimate.state_of_charge,
                        1000 * battery.resistance_ohm(cell), 1000 * estimate.resistance_ohm,
                        simulation_.bled_ah()[cell], 100 * pack.uncertainty, pack.current_offset_a,
                        battery.temperature_c(), today.soc_coverage_pct);
    }
}

void Tracer::trace_step() {
    const sim::Battery& battery = simulation_.battery();
    const PackStatus& status = simulation_.controller().status();
    const Sample& sample = status.sample;
    traces_.steps += fmt::format(
        "{},{},{:.0f},{:.2f},{:.2f},{:.1f},{:.3f},{:.3f},{:.3f},{}", label_, day_,
        simulation_.elapsed_s(), battery.current_a(), sample.current_a, battery.temperature_c(),
        100 * study::Truth(battery).state_of_charge(), 100 * status.estimate.state_of_charge,
        100 * status.estimate.uncertainty, sample.bleeding.mask(0, traced_cell_count));
    for (std::size_t cell = 0; cell < traced_cell_count; ++cell) {
        traces_.steps += cell < sample.cell_voltages_v.size()
                             ? fmt::format(",{:.4f}", sample.cell_voltages_v[cell])
                             : ",";
    }
    traces_.steps += '\n';
}

}  // namespace cellkeeper::bench
