#pragma once

#include "balance/strategy.hpp"
#include "core/cell_set.hpp"

namespace cellkeeper {

/// While charging, each cell above the start voltage bleeds until it is a stop delta below it.
class ThresholdStrategy final : public Strategy {
public:
    void propose(const Situation& situation, std::span<Wish> wishes) override;

private:
    CellSet above_;
};

}  // namespace cellkeeper
