#include "study/active_balancer.hpp"

#include <limits>

#include "sim/random.hpp"

namespace cellkeeper::study {
namespace {

constexpr double balancer_offset_deviation_v = 0.002;
constexpr double balancer_efficiency = 0.9;
/// It fills a capacitor from one cell and then empties it into the other.
constexpr double balancer_duty = 0.5;

}  // namespace

ActiveBalancer::ActiveBalancer(const ActiveBalancerSettings& settings, std::size_t cell_count,
                               std::uint32_t seed)
    : settings_(settings), offsets_v_(cell_count) {
    sim::Random random(seed, sim::Random::Stream::balancer);
    for (double& offset_v : offsets_v_) {
        offset_v = random.normal(balancer_offset_deviation_v);
    }
}

void ActiveBalancer::add_currents(const sim::Battery& battery, std::span<double> currents_a) const {
    std::size_t highest = 0;
    std::size_t lowest = 0;
    double lowest_v = std::numeric_limits<double>::infinity();
    double highest_v = -lowest_v;
    for (std::size_t cell = 0; cell < offsets_v_.size(); ++cell) {
        const double read_v = battery.voltage_v(cell) + offsets_v_[cell];
        if (read_v > highest_v) {
            highest = cell;
            highest_v = read_v;
        }
        if (read_v < lowest_v) {
            lowest = cell;
            lowest_v = read_v;
        }
    }
    if (highest_v > settings_.start_v && highest_v - lowest_v > settings_.delta_v) {
        currents_a[highest] += settings_.current_a * balancer_duty;
        currents_a[lowest] -= settings_.current_a * balancer_duty * balancer_efficiency;
    }
}

}  // namespace cellkeeper::study
