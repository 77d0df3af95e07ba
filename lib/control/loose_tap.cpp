#include "control/loose_tap.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cellkeeper {
namespace {

constexpr double loose_tap_step_v = 0.39;  // about 0.2 V each way
/// From the bleed floor to the top of a nearly empty pack's best cell.
constexpr double plateau_height_v = 0.14;
constexpr double most_overcharge_v = 0.15;
constexpr double sudden_move_v = 0.1;
constexpr double level_within_v = 0.015;

/// The voltages in rising order, without the two cells that begin at `pair`.
std::vector<double> other_cells_v(std::vector<double> voltages_v, std::size_t pair) {
    const auto first = voltages_v.begin() + static_cast<std::ptrdiff_t>(pair);
    voltages_v.erase(first, first + 2);
    std::erase_if(voltages_v, [](double voltage_v) { return !is_known(voltage_v); });
    std::ranges::sort(voltages_v);
    return voltages_v;
}

/// Whether the cells are at a steep end of the curve, where a percent of charge can separate sound
/// cells as far as a loose tap does.
bool may_be_scatter(double low_v, double high_v, const ChemistryTraits& chemistry) {
    const double plateau_v = chemistry.bleed_floor_v + plateau_height_v;
    return high_v <= plateau_v || (chemistry.chemistry == Chemistry::lfp && low_v >= plateau_v &&
                                   high_v <= chemistry.full_v + most_overcharge_v);
}

/// Sound cells drift apart slowly and a load moves them together, so a sudden split is a tap.
bool parted_suddenly(const std::vector<double>& voltages_v, const Sample& before,
                     std::size_t pair) {
    if (before.cell_voltages_v.size() != voltages_v.size()) {
        return false;
    }
    const double first_v = voltages_v[pair] - before.cell_voltages_v[pair];
    const double second_v = voltages_v[pair + 1] - before.cell_voltages_v[pair + 1];
    return std::min(first_v, second_v) < -sudden_move_v &&
           std::max(first_v, second_v) > sudden_move_v;
}

}  // namespace

std::optional<std::size_t> find_loose_tap(const std::vector<double>& voltages_v,
                                          const ChemistryTraits& chemistry, const Sample& before) {
    for (std::size_t cell = 0; cell + 1 < voltages_v.size(); ++cell) {
        const auto [low_v, high_v] = std::minmax(voltages_v[cell], voltages_v[cell + 1]);
        if (!(high_v - low_v > loose_tap_step_v)) {
            continue;
        }
        const std::vector<double> others_v = other_cells_v(voltages_v, cell);
        const double mean_v = std::midpoint(low_v, high_v);
        const double typical_v = others_v.empty() ? mean_v : others_v[(others_v.size() - 1) / 2];
        const bool others_are_level =
            others_v.size() > 2 && others_v.back() - others_v.front() < level_within_v;
        if (std::abs(mean_v - typical_v) < (high_v - low_v) / 8 &&
            (!may_be_scatter(low_v, high_v, chemistry) || others_are_level ||
             before.alarms.contains(Alarm::wiring) || parted_suddenly(voltages_v, before, cell))) {
            return cell;
        }
    }
    return std::nullopt;
}

}  // namespace cellkeeper
