#pragma once

#include <optional>

#include "balance/strategy.hpp"
#include "sim/battery.hpp"

namespace cellkeeper::bench {

/// LibreSolar's rule: after 30 idle minutes, cells above a voltage and 10 mV over the lowest.
class LibreSolarRule final : public Strategy {
public:
    explicit LibreSolarRule(Chemistry chemistry);
    void propose(const Situation& situation, std::span<Wish> wishes) override;

private:
    double least_v_;
    std::optional<Instant> idle_since_;
};

/// VESC's rule: at low current, a cell starts 15 mV over the lowest and stops at 8 mV.
class VescRule final : public Strategy {
public:
    static constexpr double max_current_a = 3;  ///< for the policy

    explicit VescRule(Chemistry chemistry);
    void propose(const Situation& situation, std::span<Wish> wishes) override;

private:
    double least_v_;
    CellSet ahead_;
};

/// Knows the true charges, and bleeds each cell until it would reach full with the last one.
class Oracle final : public Strategy {
public:
    /// Shares of a cell's capacity.
    static constexpr double start_excess = 0.0002;
    static constexpr double stop_excess = 0.0001;

    explicit Oracle(const sim::Battery& battery) : battery_(battery) {}
    void propose(const Situation& situation, std::span<Wish> wishes) override;

private:
    const sim::Battery& battery_;
    CellSet ahead_;
};

}  // namespace cellkeeper::bench
