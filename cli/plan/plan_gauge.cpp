#include "cli/plan/plan_gauge.hpp"

#include <cmath>

#include <fmt/core.h>

#include "balance/circuit_effects.hpp"
#include "chips/gauge/family.hpp"
#include "chips/gauge/model.hpp"

namespace cellkeeper::cli {

std::optional<BalanceTimes> plan_balance_times(const PackConfig& pack, double cell_v) {
    const gauge::Model* gauge = gauge::model_of(*pack.hardware.part);
    if (!gauge || !gauge->learns_cells) {
        return std::nullopt;
    }
    const PackModel model = pack.hardware.model();
    const auto time_s_per_mah = [&](ChipEnds ends) {
        const double mean_a = model.circuit.bleed_current_a(cell_v, ends) * model.timing.duties[0];
        return static_cast<std::uint64_t>(std::llround(seconds_per_mah(mean_a)));
    };
    BalanceTimes times{.cell_v = cell_v,
                       .first_cell_s_per_mah = time_s_per_mah({.bottom = true}),
                       .other_cells_s_per_mah = time_s_per_mah({})};
    times.command = fmt::format("cellctl gauge --pack {} {}={} {}={}", pack.name,
                                gauge::key::bal_time_cell_1, times.first_cell_s_per_mah,
                                gauge::key::bal_time_other_cells, times.other_cells_s_per_mah);
    return times;
}

}  // namespace cellkeeper::cli
