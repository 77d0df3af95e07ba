#include "sim/bq769x0/balancer.hpp"

#include <cmath>
#include <optional>

namespace cellkeeper::sim::bq769x0 {
namespace {

constexpr double duty = 0.7;
constexpr double switch_ohm = 5;
constexpr std::size_t min_idle_cells = 2;

bool has_input(unsigned mask, unsigned input) {
    return (mask & (1U << (input - 1))) != 0;
}

}  // namespace

CellSet Balancer::bleeding() const {
    CellSet cells;
    for (unsigned input = 1; input <= max_inputs; ++input) {
        if (const auto cell = has_input(closed_, input) ? board_.cell_on(input) : std::nullopt) {
            cells.insert(*cell);
        }
    }
    return cells;
}

double Balancer::heat_w(unsigned group) const {
    double sum_w = 0;
    for (unsigned place = 1; place <= inputs_per_group; ++place) {
        sum_w += std::pow(current_a(group * inputs_per_group + place), 2) * switch_ohm * duty;
    }
    return sum_w;
}

void Balancer::close_only(unsigned mask) {
    for (unsigned input = 1; input <= max_inputs; ++input) {
        if (has_input(mask ^ closed_, input)) {
            board_.set_switch(input, has_input(mask, input) ? duty : 0, switch_ohm);
        }
    }
    closed_ = mask;
    check_currents();
}

void Balancer::check_pattern(unsigned mask) {
    std::size_t next_allowed_cell = 0;
    for (unsigned input = 1; input <= max_inputs; ++input) {
        if (!has_input(mask, input)) {
            continue;
        }
        const auto cell = board_.cell_on(input);
        if (!cell) {
            log_.record("balancing a shorted input", mask);
            continue;
        }
        if (*cell < next_allowed_cell) {
            log_.record("fewer than two idle cells between bleeding ones", mask);
        }
        next_allowed_cell = *cell + 1 + min_idle_cells;
    }
}

void Balancer::check_currents() {
    for (unsigned input = 1; closed_ != 0 && input <= max_inputs; ++input) {
        if (current_a(input) * 1000 > model_.max_switch_current_ma) {
            log_.record("switch current over the absolute maximum");
        }
    }
}

double Balancer::current_a(unsigned input) const {
    const auto cell = has_input(closed_, input) ? board_.cell_on(input) : std::nullopt;
    return cell ? board_.switch_current_a(*cell) : 0;
}

}  // namespace cellkeeper::sim::bq769x0
