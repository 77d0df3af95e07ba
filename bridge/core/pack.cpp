#include "bridge/core/pack.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

namespace cellkeeper::bridge {
namespace {

template <typename Compare>
Extreme first_by(const std::vector<double>& readings, Compare order) {
    if (readings.empty() || !std::ranges::all_of(readings, is_known)) {
        return {};
    }
    const auto first = std::ranges::min_element(readings, order);
    return {*first, static_cast<std::size_t>(first - readings.begin()) + 1};
}

}  // namespace

bool Limits::has_cut(std::string_view cut) const {
    return std::ranges::count(cuts, cut) > 0;
}

bool Pack::has_alarm(std::initializer_list<std::string_view> any_of) const {
    return std::ranges::find_first_of(alarms, any_of) != alarms.end();
}

bool Pack::is_bleeding(std::size_t cell_number) const {
    return std::ranges::count(active_cells, cell_number) > 0;
}

double Pack::spread_v() const {
    return highest_cell().value - lowest_cell().value;
}

Extreme Pack::lowest_cell() const {
    return bank ? bank->lowest_cell : first_by(cell_voltages_v, std::less{});
}

Extreme Pack::highest_cell() const {
    return bank ? bank->highest_cell : first_by(cell_voltages_v, std::greater{});
}

Extreme Pack::coldest() const {
    return bank ? bank->coldest : first_by(temperatures_c, std::less{});
}

Extreme Pack::warmest() const {
    return bank ? bank->warmest : first_by(temperatures_c, std::greater{});
}

double Pack::temperature_c() const {
    if (temperatures_c.empty()) {
        return (coldest().value + warmest().value) / 2;
    }
    return std::reduce(temperatures_c.begin(), temperatures_c.end()) /
           static_cast<double>(temperatures_c.size());
}

ModuleCounts Pack::modules() const {
    const std::size_t all = bank ? bank->packs.size() : 1;
    const std::size_t away = bank ? bank->out_of_service.size() : 0;
    if (bank && is_available() && !is_held()) {
        const std::size_t offline = std::min(all, away + bank->offline.size());
        return {all - offline, offline, bank->blocking_charge.size(),
                bank->blocking_discharge.size()};
    }
    // Held limits stand for the packs as they last were.
    const std::size_t in_service = all - std::min(all, away);
    const std::size_t online = is_online() || is_held() ? in_service : 0;
    return {online, all - online, limits && limits->charge_current_a <= 0 ? in_service : 0,
            limits && limits->discharge_current_a <= 0 ? in_service : 0};
}

}  // namespace cellkeeper::bridge
