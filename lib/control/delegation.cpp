#include "control/delegation.hpp"

#include <algorithm>

#include "balance/guard.hpp"
#include "core/rest.hpp"

namespace cellkeeper {
namespace {

constexpr Inhibitors doubts{Reason::wiring, Reason::implausible_reading, Reason::chip_fault,
                            Reason::thermistor_failed};
constexpr unsigned tolerated_polls = 1;
constexpr Duration probation = 10min;

bool could_overload_a_switch(const Sample& sample, const PackModel& model) {
    for (std::size_t cell = 0; cell < sample.cell_voltages_v.size(); ++cell) {
        if (model.circuit.switch_current_a(sample.cell_voltages_v[cell], model.ends_of(cell)) >
            model.circuit.chip().max_current_a) {
            return true;
        }
    }
    return false;
}

}  // namespace

void Delegation::set_policy(const Policy& policy, const PackModel& model) {
    if (model.is_gauge || policy.strategy != StrategyKind::chip || policy.mode == Mode::off) {
        rule_.reset();
        return;
    }
    const double budget_k =
        std::min(Guard::max_die_rise_k, policy.max_die_temperature_c - policy.max_temperature_c);
    const std::size_t safe_cells = model.circuit.safe_cell_count(model.chemistry.full_v, budget_k);
    rule_ = {
        // The chip waits for its *lowest* cell to pass this, so it is also the floor (S4).
        .start_voltage_v = std::max(policy.start_voltage_v, policy.min_cell_voltage_v),
        .start_delta_v = policy.start_delta_v,
        .stop_delta_v = policy.stop_delta_v,
        .max_cells = std::clamp<std::size_t>(safe_cells, 1, policy.max_cells),
        .min_gap = policy.min_gap,
        .when_charging = policy.when_charging,
        .when_resting = policy.when_resting,
        .rest_current_a = rest_current_a(model.capacity_ah),
        .temperature_limits = {policy.min_temperature_c, policy.max_temperature_c,
                               policy.max_die_temperature_c},
    };
}

void Delegation::note_no_readings(Instant now) {
    if (rule_ && ++polls_in_breach_ > tolerated_polls) {
        doubted_at_ = now;
    }
}

void Delegation::review(const PackStatus& status, const PackModel& model, Instant now) {
    const bool in_doubt = status.inhibitors.overlaps(doubts) ||
                          (rule_ && could_overload_a_switch(status.sample, model));
    polls_in_breach_ =
        rule_ && in_doubt && !status.sample.bleeding.empty() ? polls_in_breach_ + 1 : 0;
    if (polls_in_breach_ > tolerated_polls || (doubted_at_ && in_doubt)) {
        doubted_at_ = now;
    } else if (doubted_at_ && now - *doubted_at_ >= probation) {
        doubted_at_.reset();
    }
}

}  // namespace cellkeeper
