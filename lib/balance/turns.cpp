#include "balance/turns.hpp"

#include <algorithm>
#include <tuple>

namespace cellkeeper {

std::span<const std::size_t> Turns::queue(std::span<const Wish> wishes, Instant now) {
    queue_.clear();
    for (std::size_t cell = 0; cell < wishes.size(); ++cell) {
        if (wishes[cell].wanted()) {
            queue_.push_back(cell);
        }
    }
    const bool new_turn = turn_is_over(now);
    std::ranges::sort(queue_, {}, [&](std::size_t cell) {
        const bool in_mid_turn = !new_turn && serving_.contains(cell);
        return std::tuple(!in_mid_turn, last_served_[cell], -wishes[cell].urgency, cell);
    });
    return queue_;
}

void Turns::record(const CellSet& served, Instant now) {
    if (turn_is_over(now)) {
        turn_began_ = now;
    }
    serving_ = served;
    for (std::size_t cell = 0; cell < last_served_.size(); ++cell) {
        if (served.contains(cell)) {
            last_served_[cell] = now;
        }
    }
}

bool Turns::turn_is_over(Instant now) const {
    return serving_.empty() || now - turn_began_ >= turn_length;
}

}  // namespace cellkeeper
