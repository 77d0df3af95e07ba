#pragma once

#include <algorithm>

#include "balance/strategy.hpp"

namespace cellkeeper {

/// The chip decides, so the host proposes nothing.
class ChipStrategy final : public Strategy {
public:
    void propose(const Situation& /*situation*/, std::span<Wish> wishes) override {
        std::ranges::fill(wishes, Wish{Reason::left_to_chip});
    }
};

}  // namespace cellkeeper
