#include "study/diagnosis.hpp"

#include <limits>

#include "study/truth.hpp"

namespace cellkeeper::study {

double Finding::days_to_name() const {
    if (is_known(began_day) && !is_known(named_day)) {
        return std::numeric_limits<double>::infinity();
    }
    return named_day - began_day;
}

Diagnosis::Diagnosis(std::span<const Defect> defects) {
    for (const Defect& defect : defects) {
        if (defect.kind == Defect::Kind::behind) {
            expect(low, defect);
        } else if (defect.kind == Defect::Kind::leak) {
            expect(leaking, defect);
        } else if (defect.kind == Defect::Kind::bleeder && defect.size <= most_bleeder_share) {
            expect(failed_bleeder, defect);
        } else if (defect.kind == Defect::Kind::joint && defect.size > least_joint_ohm) {
            expect(high_resistance, defect);
            if (defect.day > 0 || defect.growth_days > 0) {
                expect(rising_resistance, defect);
            }
        }
    }
}

void Diagnosis::expect(Kind kind, const Defect& defect) {
    culprits_[kind] = defect.cell;
    findings_[kind].began_day = defect.day;
}

void Diagnosis::observe(double time_days, const Estimate& estimate, const sim::Battery& battery) {
    judge(low, estimate.low_cells, time_days, battery);
    judge(leaking, estimate.leaking_cells, time_days, battery);
    judge(high_resistance, estimate.high_resistance_cells, time_days, battery);
    judge(rising_resistance, estimate.rising_resistance_cells, time_days, battery);
    judge(failed_bleeder, estimate.ineffective_bleeders, time_days, battery);
}

void Diagnosis::judge(Kind kind, const CellSet& named, double time_days,
                      const sim::Battery& battery) {
    Finding& finding = findings_[kind];
    if (named != named_before_[kind]) {
        for (std::size_t cell = 0; cell < battery.cell_count(); ++cell) {
            if (named.contains(cell) && !named_before_[kind].contains(cell) &&
                !is_true(kind, cell, time_days, battery)) {
                finding.wrongly_named.insert(cell);
            }
        }
        named_before_[kind] = named;
    }
    const auto culprit = culprits_[kind];
    if (culprit && !is_known(finding.named_day) && time_days >= finding.began_day &&
        named.contains(*culprit) && is_true(kind, *culprit, time_days, battery)) {
        finding.named_day = time_days;
    }
}

bool Diagnosis::is_true(Kind kind, std::size_t cell, double time_days,
                        const sim::Battery& battery) const {
    if (kind == low) {
        return lag_behind_median(battery, cell) >= least_lag;
    }
    if (kind == high_resistance || kind == rising_resistance) {
        return battery.traits(cell).joint_ohm >= least_joint_ohm;
    }
    return culprits_[kind] == cell && time_days >= findings_[kind].began_day;
}

}  // namespace cellkeeper::study
