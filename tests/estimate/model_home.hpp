#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include "estimate/charge_filter.hpp"

namespace cellkeeper {

/// A storage cell unlike the built-in LFP curve: a narrower knee, an earlier step, more hysteresis.
inline OcvCurve prismatic_lfp_curve() {
    return OcvCurve({{0, 2.55, 0.03},
                     {0.02, 2.97, 0.03},
                     {0.05, 3.155, 0.03},
                     {0.08, 3.203, 0.03},
                     {0.14, 3.222, 0.03},
                     {0.2, 3.255, 0.03},
                     {0.3, 3.285, 0.03},
                     {0.4, 3.294, 0.028},
                     {0.58, 3.307, 0.028},
                     {0.65, 3.325, 0.03},
                     {0.72, 3.336, 0.027},
                     {0.9, 3.346, 0.028},
                     {0.99, 3.356, 0.028},
                     {0.997, 3.40, 0.02},
                     {1, 3.56, 0.01}});
}

struct HomeSetup {
    Chemistry chemistry = Chemistry::lfp;
    double nominal_ah = 280;
    double health = 1;  ///< real capacity over nominal
    double start = 0.6;
    double offset_rate = 0;
    double sun_rate = 0.22;  ///< at noon on a clear day
    double charger_v = 3.55;
    double highest_lead = 0;
    Duration step = 60s;
    unsigned seed = 1;
};

/// A pack in a solar home, and a filter that watches it.
class ModelHome {
public:
    explicit ModelHome(const HomeSetup& home)
        : setup(home),
          filter(OcvCurve::built_in(home.chemistry).value(), home.nominal_ah),
          charge(home.start),
          curve_(home.chemistry == Chemistry::lfp ? prismatic_lfp_curve()
                                                  : OcvCurve::built_in(home.chemistry).value()),
          random_(home.seed) {}

    /// One step at that rate, or at what the charger and the low cut-off allow of it.
    PackReading draw(double rate) {
        const double headroom_v =
            setup.charger_v - open_v(charge + setup.highest_lead) - relaxing_v_;
        const double room = curve_.state_of_charge(setup.charger_v) - charge - setup.highest_lead;
        const double hours = to_hours(setup.step);
        rate =
            std::min(rate, std::max(0.0, std::min(headroom_v / instant_drop_v, room / hours / 2)));
        rate = charge < 0.06 ? std::max(rate, 0.0) : rate;
        const double moved = rate * hours / setup.health;
        charge += moved;
        branch_ += ((moved > 0 ? 1 : -1) - branch_) * std::min(1.0, std::abs(moved) / 0.03);
        relaxing_v_ += (0.045 * rate - relaxing_v_) * (1 - std::exp(-to_seconds(setup.step) / 60));
        overpotential_v = instant_drop_v * rate + relaxing_v_;
        hours_ += hours;
        const double added_v = overpotential_v + 0.002 * (chance() - 0.5);
        const double typical_v = open_v(charge) + added_v;
        return {
            .elapsed = setup.step,
            .current_a = (rate + setup.offset_rate + 0.001 * (chance() - 0.5)) * setup.nominal_ah,
            .typical_v = typical_v,
            .highest = {open_v(charge + setup.highest_lead) + added_v, setup.highest_lead, 0.005},
            .lowest = {typical_v},
            .temperature_c = 25};
    }

    /// One step of sun, cloud and appliances.
    PackReading live() {
        if (hours_ >= next_day_h_) {
            next_day_h_ += 24;
            clearness_ = 0.2 + 0.8 * chance();
        }
        if (hours_ >= next_load_h_) {
            next_load_h_ += 0.25;
            load_rate_ = chance() < 0.1 ? 0.15 : 0.02;
        }
        const double sun = std::max(0.0, -std::cos(hours_ * std::numbers::pi / 12));
        return draw(setup.sun_rate * clearness_ * sun - load_rate_);
    }

    void hold(double rate, Duration time) {
        for (; time > 0s; time -= setup.step) {
            filter.observe(draw(rate));
        }
    }

    /// Returns the share of the time for which the error was within two standard deviations.
    double live_for(Duration time) {
        const auto steps = time / setup.step;
        double covered = 0;
        for (auto left = steps; left > 0; --left) {
            filter.observe(live());
            covered += error() <= 2 * filter.uncertainty() ? 1 : 0;
        }
        return covered / static_cast<double>(steps);
    }

    [[nodiscard]] double error() const { return std::abs(filter.state_of_charge() - charge); }

    HomeSetup setup;
    ChargeFilter filter;
    double charge;
    double overpotential_v = 0;

private:
    static constexpr double instant_drop_v = 0.12;

    [[nodiscard]] double open_v(double at) const {
        return curve_.voltage_v(at) + branch_ * curve_.hysteresis_v(at);
    }
    double chance() { return static_cast<double>(random_()) / std::mt19937::max(); }

    OcvCurve curve_;
    std::mt19937 random_;
    double branch_ = 0;
    double relaxing_v_ = 0;
    double hours_ = 0;
    double next_day_h_ = 0;
    double next_load_h_ = 0;
    double clearness_ = 1;
    double load_rate_ = 0;
};

}  // namespace cellkeeper
