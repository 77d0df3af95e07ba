#pragma once

#include "balance/strategy.hpp"
#include "core/cell_set.hpp"

namespace cellkeeper {

/// Starts when the highest cell is above the start voltage and more than the start delta above the
/// lowest. Every cell then bleeds until it is within the stop delta of the lowest.
class VoltageStrategy final : public Strategy {
public:
    void propose(const Situation& situation, std::span<Wish> wishes) override;

private:
    CellSet ahead_;
};

}  // namespace cellkeeper
