#pragma once

#include <initializer_list>

#include "core/clock.hpp"
#include "sim/random.hpp"

namespace cellkeeper::faults {

/// Every choice in a trial comes from here, so its seed replays it.
class Dice {
public:
    explicit Dice(std::uint32_t seed) : random_(seed, sim::Random::Stream::weather) {}

    bool chance(double probability) { return random_.uniform() < probability; }
    double between(double low, double high) { return low + (high - low) * random_.uniform(); }
    Duration up_to(Duration longest) { return from_seconds(between(0, to_seconds(longest))); }
    std::size_t below(std::size_t count) {
        return static_cast<std::size_t>(between(0, static_cast<double>(count)));
    }

    template <typename Value>
    Value one_of(std::initializer_list<Value> values) {
        return values.begin()[below(values.size())];
    }

private:
    sim::Random random_;
};

}  // namespace cellkeeper::faults
