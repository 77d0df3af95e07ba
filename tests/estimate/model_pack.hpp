#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "estimate/estimator.hpp"

namespace cellkeeper::estimator_test {

inline constexpr double capacity_ah = 100;
inline constexpr double resistance_ohm = 0.001;

/// NMC cells, or LFP cells on a curve of the test's own, read in whole millivolts once a minute.
struct Pack {
    Pack(Chemistry kind, const std::vector<double>& leads, double knee = 0.002)
        : chemistry(kind),
          knee_width(knee),
          leaks_per_day(leads.size()),
          offsets_v(leads.size()),
          joints_ohm(leads.size()),
          booked_bleeds_a(leads.size()),
          bleeder_gains(leads.size(), 1),
          estimator(kind, OcvCurve::built_in(kind), capacity_ah, leads.size()) {
        for (const double lead : leads) {
            charges.push_back(0.9 + lead);
        }
    }

    [[nodiscard]] double voltage_v(double charge) const {
        if (chemistry == Chemistry::nmc) {
            static const auto curve = OcvCurve::built_in(Chemistry::nmc);
            return curve->voltage_v(charge);
        }
        return 3.28 + 0.06 * charge + 0.25 * std::exp((charge - 1) / knee_width);
    }

    void step(double current_a, Duration length = 1min) {
        now += length;
        std::vector<double> voltages_v;
        std::vector<double> bled_ah;
        for (std::size_t cell = 0; cell < charges.size(); ++cell) {
            const double own_a = current_a - bleeder_gains[cell] * booked_bleeds_a[cell];
            charges[cell] += (own_a / true_ah - leaks_per_day[cell] / 24) * to_hours(length);
            bled_ah.push_back(booked_bleeds_a[cell] * to_hours(length));
            const double true_v =
                voltage_v(charges[cell]) + current_a * (resistance_ohm + joints_ohm[cell]);
            voltages_v.push_back(std::round(1000 * (true_v + offsets_v[cell])) / 1000);
        }
        estimator.observe({.at = now,
                           .cell_voltages_v = voltages_v,
                           .current_a = current_a,
                           .temperature_c = 25,
                           .bled_ah = bled_ah});
    }

    void run(double current_a, Duration length) {
        for (const Instant end = now + length; now < end;) {
            step(current_a);
        }
    }

    /// Until the first cell is full, with a current that tapers as a charger's does.
    void charge_to_full() {
        for (double room = 1; room > 0.0002; room = 1 - std::ranges::max(charges)) {
            step(std::min(20.0, 1 + 2000 * (1 - std::ranges::max(charges))), 20s);
        }
        run(0, 10min);
    }

    void cycle_for_days(int days) {
        for (int day = 0; day < days; ++day) {
            const Instant tomorrow = now + 24h;
            run(-10, 2h);
            charge_to_full();
            run(-10, 30min);
            while (now < tomorrow) {
                step(0, 5min);
            }
        }
    }

    [[nodiscard]] const Estimate& estimate() const { return estimator.estimate(); }

    [[nodiscard]] std::vector<double> excesses_ah() const {
        std::vector<double> found_ah(charges.size());
        std::ranges::transform(estimate().cells, found_ah.begin(), &CellEstimate::excess_ah);
        return found_ah;
    }

    Chemistry chemistry;
    double knee_width;
    double true_ah = capacity_ah;
    std::vector<double> charges;
    std::vector<double> leaks_per_day;
    std::vector<double> offsets_v;
    std::vector<double> joints_ohm;
    std::vector<double> booked_bleeds_a;
    std::vector<double> bleeder_gains;  ///< the true bleed current over the booked one
    Instant now;
    Estimator estimator;
};

}  // namespace cellkeeper::estimator_test
