#include "balance/guard.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace cellkeeper {
namespace {

constexpr double cell_hysteresis_k = 3;
constexpr double die_hysteresis_k = 5;
constexpr double floor_hysteresis_v = 0.010;
/// A cell that sags below the floor only while it bleeds must not switch at every poll.
constexpr Duration floor_hold = 10s;

constexpr std::array<std::pair<Alarms, Reason>, 5> inhibiting_alarms{{
    {{Alarm::wiring}, Reason::wiring},
    {{Alarm::implausible_reading}, Reason::implausible_reading},
    {{Alarm::chip_fault, Alarm::permanent_failure, Alarm::fuse_triggered}, Reason::chip_fault},
    {{Alarm::chip_unconfigured}, Reason::chip_unconfigured},
    {{Alarm::thermistor_failed}, Reason::thermistor_failed},
}};

/// The die stands in for the cells on a board without thermistors.
std::span<const double> cell_temperatures_c(const Sample& sample) {
    if (sample.temperatures_c.empty()) {
        return {&sample.die_temperature_c, 1};
    }
    return sample.temperatures_c;
}

double die_budget_k(const Sample& sample, const Policy& policy) {
    double budget_k = Guard::max_die_rise_k;
    for (const double ambient_c : sample.temperatures_c) {
        budget_k = std::min(budget_k, policy.max_die_temperature_c - ambient_c);
    }
    return budget_k;
}

bool has_neighbour(std::size_t cell, const CellSet& cells, std::size_t gap) {
    const std::size_t last = std::min(cell + gap, CellSet::capacity - 1);
    for (std::size_t other = cell - std::min(cell, gap); other <= last; ++other) {
        if (cells.contains(other)) {
            return true;
        }
    }
    return false;
}

/// An idle cell reads high by the drop in each lead that it shares with a bleeding one.
double lift_v(std::size_t cell, const CellSet& bleeding) {
    constexpr double lift_per_neighbour_v = 0.010;
    const int neighbours = (cell > 0 && bleeding.contains(cell - 1) ? 1 : 0) +
                           (cell + 1 < CellSet::capacity && bleeding.contains(cell + 1) ? 1 : 0);
    return bleeding.contains(cell) ? 0 : neighbours * lift_per_neighbour_v;
}

}  // namespace

Guard::Guard(const CircuitModel& circuit, std::vector<CellRange> chips)
    : circuit_(circuit), chips_(std::move(chips)), below_floor_at_(chips_.back().end()) {}

Inhibitors Guard::review(const Sample& sample, const Policy& policy, Instant now) {
    inhibitors_.set(Reason::no_data, false);
    for (const auto& [alarms, inhibitor] : inhibiting_alarms) {
        inhibitors_.set(inhibitor, sample.alarms.overlaps(alarms));
    }
    review_temperatures(sample, policy);
    review_floor(sample, policy, now);
    return inhibitors_;
}

CellSet Guard::admit(std::span<const std::size_t> queue, const Sample& sample, const Policy& policy,
                     std::span<Reason> reasons) const {
    if (!inhibitors_.empty()) {
        std::ranges::fill(reasons, inhibitors_.members().front());
        return {};
    }
    CellSet admitted;
    for (const std::size_t cell : queue) {
        if (const auto reason = objection(cell, admitted, sample, policy)) {
            reasons[cell] = *reason;
        } else {
            admitted.insert(cell);
        }
    }
    return admitted;
}

std::size_t Guard::gap(const Policy& policy) const {
    return std::max<std::size_t>(policy.min_gap, circuit_.chip().min_gap);
}

bool Guard::holds(std::size_t cell, const Sample& sample, const Policy& policy) const {
    return !inhibitors_.empty() || objection(cell, {}, sample, policy).has_value();
}

void Guard::review_temperatures(const Sample& sample, const Policy& policy) {
    // An unknown temperature neither starts nor ends a cutoff. Its own alarm stops the bleeding.
    const auto cut_off = [&](Reason inhibitor, std::span<const double> temperatures_c,
                             double hysteresis_k, auto excess_k) {
        const bool held = inhibitors_.contains(inhibitor);
        inhibitors_.set(
            inhibitor, std::ranges::any_of(temperatures_c, [&](double value_c) {
                return is_known(value_c) ? excess_k(value_c) > (held ? -hysteresis_k : 0) : held;
            }));
    };
    const double hysteresis_k =
        std::min(cell_hysteresis_k, (policy.max_temperature_c - policy.min_temperature_c) / 4);
    cut_off(Reason::too_hot, cell_temperatures_c(sample), hysteresis_k,
            [&](double value_c) { return value_c - policy.max_temperature_c; });
    cut_off(Reason::too_cold, cell_temperatures_c(sample), hysteresis_k,
            [&](double value_c) { return policy.min_temperature_c - value_c; });
    cut_off(Reason::die_too_hot, {&sample.die_temperature_c, 1}, die_hysteresis_k,
            [&](double value_c) { return value_c - policy.max_die_temperature_c; });
}

void Guard::review_floor(const Sample& sample, const Policy& policy, Instant now) {
    for (std::size_t cell = 0; cell < below_floor_at_.size(); ++cell) {
        const double margin_v = sample.cell_voltages_v[cell] - lift_v(cell, sample.bleeding) -
                                policy.min_cell_voltage_v;
        auto& below_at = below_floor_at_[cell];
        if (margin_v < 0) {
            below_at = now;
        } else if (below_at && margin_v >= floor_hysteresis_v && now - *below_at >= floor_hold) {
            below_at.reset();
        }
    }
}

std::optional<Reason> Guard::objection(std::size_t cell, const CellSet& admitted,
                                       const Sample& sample, const Policy& policy) const {
    if (below_floor_at_[cell]) {
        return Reason::below_floor;
    }
    if (admitted.size() >= policy.max_cells) {
        return Reason::waits_for_count;
    }
    if (has_neighbour(cell, admitted, gap(policy))) {
        return Reason::waits_for_spacing;
    }
    return overload(cell, admitted.with(cell), sample, policy);
}

/// Checks the current and the heat in the chip that `cell` is on.
std::optional<Reason> Guard::overload(std::size_t cell, const CellSet& cells, const Sample& sample,
                                      const Policy& policy) const {
    const auto [first, count] = range_with(cell, chips_);
    const SwitchLoad load =
        circuit_.load(cells, first, std::span(sample.cell_voltages_v).subspan(first, count));
    if (load.peak_a > circuit_.chip().max_current_a) {
        return Reason::over_current_limit;
    }
    if (load.rise_k > die_budget_k(sample, policy)) {
        return Reason::waits_for_heat;
    }
    return std::nullopt;
}

}  // namespace cellkeeper
