#include "store/learned_version1.hpp"

#include <algorithm>
#include <cmath>

#include "core/chemistry.hpp"

namespace cellkeeper {
namespace {

enum Version1Quantity : std::size_t { old_lead, old_drift, old_capacity, old_quantities = 5 };
using Version1Filter = Kalman<old_quantities>;

constexpr double known_lead_error = 0.005;
/// Version 1 could mistake a difference between voltage curves for charge, so little is bled on its
/// evidence alone.
constexpr double inherited_allowance = 0.003;
constexpr double least_leak_per_day = 0.01 / 30;

// Version 1 could take a bad joint for capacity, and be sure of it.
constexpr double least_health = 0.5;
constexpr double most_health = 1.2;
constexpr double inherited_capacity_error = 0.045;

ChargeFilter::Memory upgrade_charge(ChargeFilter::Memory charge, double nominal_ah) {
    const double health = charge.capacity_ah / nominal_ah;
    if (health > 0 && (health < least_health || health > most_health)) {
        // The charge was counted against that capacity, so it is only a first guess.
        charge.capacity_ah = nominal_ah;
        charge.current_offset_a = 0;
        charge.covariances = ChargeCount().covariances();
    } else if (!charge.covariances.empty() && charge.covariances.back() > 0) {
        charge.covariances.back() =
            std::max(charge.covariances.back(), squared(inherited_capacity_error));
    }
    return charge;
}

/// Version 1 could name several sound cells at once, so only a single leak keeps its alarm.
void keep_single_leak(std::vector<CellRecord>& cells) {
    const auto leaks = [](const CellRecord& cell) {
        return cell.filter.mean(CellFilter::drift) + 2 * cell.filter.deviation(CellFilter::drift) <
               -least_leak_per_day;
    };
    if (cells.size() > 2 && std::ranges::count_if(cells, leaks) == 1) {
        std::ranges::find_if(cells, leaks)->is_leaking = true;
    }
}

CellRecord upgrade_cell(const Version1Filter& old, bool curve_is_flat) {
    CellRecord cell;
    const double lead = old.mean(old_lead);
    const double lead_error = old.deviation(old_lead);
    const bool lead_is_known = lead_error < known_lead_error;
    // Version 2 assumes that a cell is level until shown otherwise. So an uncertain lead is reduced
    // by its standard deviation.
    cell.filter.reset(CellFilter::lead,
                      lead_is_known ? lead : lead - std::clamp(lead, -lead_error, lead_error),
                      squared(std::min(lead_error, known_lead_error)));
    cell.filter.reset(CellFilter::drift, old.mean(old_drift), old.variance(old_drift));
    cell.standing = lead_is_known && curve_is_flat ? Standing::measured : Standing::unseen;
    cell.capacity = old.mean(old_capacity);
    cell.allowance = inherited_allowance;
    return cell;
}

ImbalanceMemory upgrade_imbalance(const LearnedVersion1::Imbalance& old, bool curve_is_flat) {
    const std::size_t count = old.means.size() / Version1Filter::size;
    bool is_possible = old.means.size() == count * Version1Filter::size &&
                       old.covariances.size() == count * Version1Filter::covariance_terms;
    std::vector<CellRecord> cells;
    for (std::size_t cell = 0; is_possible && cell < count; ++cell) {
        Version1Filter filter({});
        filter.load(old.means, old.covariances, cell);
        is_possible = filter.is_within({2, 1, 1, 1, 10});
        if (is_possible) {
            cells.push_back(upgrade_cell(filter, curve_is_flat));
        }
    }
    keep_single_leak(cells);
    return is_possible ? ImbalanceMemory::of(cells) : ImbalanceMemory{.means = {unknown}};
}

}  // namespace

Learned upgrade(const LearnedVersion1& old, const StoredLearned& pack) {
    const auto chemistry = std::ranges::find(chemistries(), pack.chemistry, &ChemistryTraits::name);
    const bool is_known_chemistry = chemistry != chemistries().end();
    // Version 1 counted no charge, but its energy gives that within a few percent.
    const double nominal_v = is_known_chemistry ? chemistry->nominal_v * pack.cell_count : unknown;
    return {.energy_in_wh = old.energy_in_wh,
            .energy_out_wh = old.energy_out_wh,
            .charge_out_ah = old.energy_out_wh / nominal_v,
            .charge = upgrade_charge(old.charge, pack.capacity_ah),
            .imbalance = upgrade_imbalance(
                old.imbalance, is_known_chemistry && chemistry->chemistry == Chemistry::lfp),
            .rest = old.rest};
}

}  // namespace cellkeeper
