#include "study/defects.hpp"

#include <algorithm>

#include "study/recipe.hpp"

namespace cellkeeper::study {
namespace {

constexpr double emptiest_by_hand = 0.03;
constexpr double fullest_by_hand = 0.995;

/// Up to the cell that loses most at one temperature.
double self_discharge_shortfall_a(const sim::Battery& battery, std::size_t cell) {
    double most_a = 0;
    for (std::size_t each = 0; each < battery.cell_count(); ++each) {
        most_a = std::max(most_a, battery.traits(each).self_discharge_a);
    }
    return most_a - battery.traits(cell).self_discharge_a;
}

}  // namespace

double Defect::size_at(double time_days) const {
    if (time_days < day) {
        return 0;
    }
    return growth_days == 0 ? size : size * std::min(1.0, (time_days - day) / growth_days);
}

void Defects::begin_day(unsigned day, sim::Battery& battery, DirectMonitor& monitor) const {
    for (const Defect& defect : defects_) {
        if (defect.day == day) {
            begin(defect, battery, monitor);
        }
    }
}

void Defects::grow_joints(double time_days, sim::Battery& battery) const {
    for (const Defect& defect : defects_) {
        if (defect.kind == Defect::Kind::joint) {
            battery.set_joint(defect.cell, defect.size_at(time_days));
        }
    }
}

void Defects::begin(const Defect& defect, sim::Battery& battery, DirectMonitor& monitor) const {
    sim::CellTraits traits = battery.traits(defect.cell);
    const double soc = battery.state_of_charge(defect.cell);
    const double moved = defect.size * rated_ah_ / traits.capacity_ah;
    switch (defect.kind) {
    case Defect::Kind::joint:
        battery.set_joint(defect.cell, defect.size_at(defect.day));
        return;
    case Defect::Kind::leak:
        battery.set_losses(
            defect.cell, traits.self_discharge_a + self_discharge_shortfall_a(battery, defect.cell),
            traits.leakage_a + defect.size * rated_ah_ / (days_per_month * 24));
        return;
    case Defect::Kind::bleeder:
        monitor.set_bleeder_share(defect.cell, defect.size);
        return;
    case Defect::Kind::behind:
        traits.state_of_charge = std::max(std::min(soc, emptiest_by_hand), soc - moved);
        break;
    case Defect::Kind::topped_up:
        traits.state_of_charge = std::min(std::max(soc, fullest_by_hand), soc + moved);
        traits.branch = 1;
        break;
    case Defect::Kind::replaced:
        traits.capacity_ah = defect.size * rated_ah_;
        traits.state_of_charge = std::clamp(soc + defect.lead, emptiest_by_hand, fullest_by_hand);
        break;
    }
    battery.replace_cell(defect.cell, traits);
}

}  // namespace cellkeeper::study
