#include "faults/chain_rules.hpp"

#include <cmath>

#include <fmt/core.h>

#include "faults/violation.hpp"

namespace cellkeeper::faults {
namespace {

constexpr Duration orphan_limit = 11s;
/// The least error of a lead that carries a bleeder's current is 4 mV.
constexpr double settled_within_v = 0.002;

}  // namespace

void ChainRules::look(const sim::Insides& chip) {
    if (chip.shut_down || world_.cut) {
        history_.note(Event::silence);
    }
    bleeding_ = world_.chip->bleeding();
    if (world_.cut) {
        const std::size_t first = world_.hardware().setup.chips()[world_.cut->below_chip].first;
        first_cut_off_ =
            cut_seen_at_ < history_.horizon() ? first : std::min(first_cut_off_, first);
        cut_seen_at_ = world_.now();
        // A chip that pauses for heat holds its timers, and goes on when it has cooled.
        if (std::ranges::any_of(chip.mask.numbers(), [&](std::uint32_t number) {
                return number > first && !bleeding_.contains(number - 1);
            })) {
            orphan_paused_at_ = world_.now();
        }
        require(bleeding_.empty() || bleeding_.numbers().back() <= first ||
                    world_.now() - std::max(world_.cut->since, orphan_paused_at_) <= orphan_limit,
                "chain: bleeding beyond a break for over 11 s");
        require(within_reach(bleeding_).empty() || world_.cut->since >= history_.horizon(),
                "chain: bleeding below a break");
    }
    require(bleeding_.empty() || chip.timer_ends_at, "S1: bleeding without a timer");
    require(bleeding_.empty() || !paused_, "S1: bleeding after a measurement, unasked");
}

void ChainRules::after_write(const sim::Insides& chip) {
    const CellSet before = bleeding_;
    look(chip);
    if (bleeding_.is_subset_of(before)) {
        return;
    }
    for (const std::uint32_t number : bleeding_.numbers()) {
        require(before.contains(number - 1) || expected_.contains(number - 1),
                "S1: a bleeder closes that the guard has not just let through");
    }
}

void ChainRules::expect(const CellSet& cells) {
    expected_ = cells;
    paused_ = paused_ && cells.empty();
}

void ChainRules::after_measuring(const Sample& sample) {
    paused_ = true;
    look(world_.chip->insides());
    require(!is_known(sample.current_a) && !sample.charge_fet_on && !sample.discharge_fet_on,
            "S7: a chain tells of a current or a FET");
    // Under load the cells move while a poll lasts.
    if (world_.frozen || world_.board.battery().current_a() != 0 ||
        history_.in_this_poll(Event::board_changed, Event::stall, Event::lie) > 0) {
        return;
    }
    for (std::size_t cell = 0; cell < world_.cell_count(); ++cell) {
        const double true_v =
            world_.board.paused_input_voltage_v(world_.board.wiring().inputs[cell]);
        const double error_v = sample.cell_voltages_v[cell] - true_v;
        if (std::abs(error_v) > settled_within_v && true_v > 0 && true_v < 5) {
            throw Violation(
                fmt::format("S7: cell {} is read {:.1f} mV wrong", cell + 1, 1000 * error_v));
        }
    }
}

void ChainRules::after_poll(const PackStatus& status, bool sampled) const {
    check_alarm(status);
    require(!sampled || history_.in_this_poll(Event::board_changed) > 0 ||
                bleeding_.is_subset_of(status.sample.bleeding),
            "S7: a cell bleeds that is not published");
}

CellSet ChainRules::within_reach(CellSet cells) const {
    if (cut_seen_at_ >= history_.horizon()) {
        for (std::size_t cell = first_cut_off_; cell < world_.cell_count(); ++cell) {
            cells.erase(cell);
        }
    }
    return cells;
}

/// A CRC keeps noise from changing a command, so nothing excuses a bleeder that is set up wrongly.
bool ChainRules::excuses(const std::string& objection, bool line_is_garbled) const {
    if (objection.starts_with("balancing") || objection.starts_with("BAL_GO refused")) {
        return false;
    }
    return line_is_garbled ||
           history_.in_this_poll(Event::spoilt_transfer, Event::chip_reset, Event::chip_upset) > 0;
}

void ChainRules::check_alarm(const PackStatus& status) const {
    const Instant horizon = history_.horizon();
    if (status.sample.alarms.contains(Alarm::chain_broken)) {
        require(history_.last(Event::silence, Event::chip_reset, Event::chip_upset) >= horizon,
                "chain: the alarm chain-broken on a sound chain");
        return;
    }
    // Each of these can silence the base too, and so can a die that is too hot.
    const Instant confused_at =
        history_.last(Event::spoilt_transfer, Event::chip_reset, Event::chip_upset, Event::stall);
    require(!world_.cut || std::max(world_.cut->since, confused_at) >= horizon ||
                world_.board.faults().die_temperature_c,
            "chain: a break is not the alarm chain-broken");
}

}  // namespace cellkeeper::faults
