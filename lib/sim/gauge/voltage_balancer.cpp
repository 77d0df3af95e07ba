#include "sim/gauge/voltage_balancer.hpp"

#include <algorithm>

namespace cellkeeper::sim::gauge {

unsigned VoltageBalancer::run(const Readings& readings, Phase phase, Seconds elapsed) {
    if (phase != Phase::charge || !flash_.is_set(Balancing::cb)) {
        clear();
        return 0;
    }
    until_decision_ -= elapsed;
    if (until_decision_ <= 0s) {
        until_decision_ = Seconds(flash_.balancing(by_voltage::interval_s));
        raise_threshold(readings);
        switches_ =
            readings.spread_mv() > flash_.balancing(by_voltage::min_mv) ? choose(readings) : 0;
    }
    return switches_;
}

void VoltageBalancer::clear() {
    raised_mv_ = 0;
    until_decision_ = 0s;
    switches_ = 0;
}

std::int64_t VoltageBalancer::threshold_mv() const {
    return flash_.balancing(by_voltage::threshold_mv) + raised_mv_;
}

void VoltageBalancer::raise_threshold(const Readings& readings) {
    const std::int64_t window_mv = flash_.balancing(by_voltage::window_mv);
    while (window_mv > 0 && (readings.lowest_mv > threshold_mv() ||
                             readings.highest_mv > threshold_mv() + window_mv)) {
        raised_mv_ += window_mv;
    }
}

unsigned VoltageBalancer::choose(const Readings& readings) const {
    std::array<unsigned, max_cells> highest_first{0, 1, 2, 3};
    std::ranges::sort(highest_first, [&](unsigned one, unsigned other) {
        return readings.cells_mv[one] > readings.cells_mv[other];
    });
    unsigned switches = 0;
    for (const unsigned cell : highest_first) {
        const unsigned bit = 1U << cell;
        if (readings.cells_mv[cell] > threshold_mv() && (switches & (bit << 1 | bit >> 1)) == 0) {
            switches |= bit;
        }
    }
    return switches;
}

}  // namespace cellkeeper::sim::gauge
