#pragma once

#include "balance/strategy.hpp"
#include "balance/voltage_strategy.hpp"

namespace cellkeeper {

/// Bleeds off each cell's estimated excess at any safe time, so that all reach full together.
/// Until every cell's place is known, the voltage strategy works beside it.
class AdaptiveStrategy final : public Strategy {
public:
    void propose(const Situation& situation, std::span<Wish> wishes) override;

private:
    VoltageStrategy fallback_;
    CellSet bleeding_off_;
};

}  // namespace cellkeeper
