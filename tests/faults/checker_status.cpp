#include <cmath>

#include <fmt/core.h>

#include "faults/checker.hpp"
#include "faults/violation.hpp"

// S7: what the daemon publishes is true, or unknown.
namespace cellkeeper::faults {
namespace {

void require_near(std::string_view what, double published, double truth, double tolerance) {
    if (std::abs(published - truth) > tolerance) {
        throw Violation(
            fmt::format("S7: {} is published as {:.3f}, but is {:.3f}", what, published, truth));
    }
}

bool tells_nothing(const Sample& sample) {
    const auto known = [](double value) { return is_known(value); };
    return std::ranges::none_of(sample.cell_voltages_v, known) &&
           std::ranges::none_of(sample.temperatures_c, known) &&
           std::ranges::none_of(
               std::array{sample.pack_voltage_v, sample.current_a, sample.die_temperature_c},
               known);
}

}  // namespace

void Checker::check_unknowns(const PackStatus& status) {
    const bool unanswered =
        transfers_ > 0 && history_.in_this_poll(Event::spoilt_transfer) == transfers_ &&
        history_.in_this_poll(Event::lie, Event::garbled_write, Event::stray_write) == 0;
    const bool long_stuck =
        world_.frozen && history_.last(Event::board_changed, Event::lie, Event::garbled_write,
                                       Event::stray_write, Event::suspend) +
                                 time_to_see_a_stall(allowances_, world_.hardware().setup) +
                                 allowances_.reading_lag <
                             history_.horizon();
    if ((status.state == PackState::offline || !status.measured_at || unanswered || long_stuck) &&
        !tells_nothing(status.sample)) {
        throw Violation("S7: old readings are published");
    }
}

void Checker::check_readings(const Sample& sample) {
    const Instant changed_at =
        history_.last(Event::board_changed, Event::lie, Event::garbled_write, Event::stray_write);
    if (world_.frozen ||
        history_.last(Event::stray_write) + allowances_.false_trim_lasts >= history_.poll_began() ||
        history_.in_this_poll(Event::stall) > 0 ||
        changed_at + allowances_.reading_lag >= history_.poll_began()) {
        return;
    }
    sim::Board& board = world_.board;
    for (std::size_t cell = 0; cell < world_.cell_count(); ++cell) {
        require_near("a cell's voltage", sample.cell_voltages_v.at(cell),
                     board.paused_input_voltage_v(board.wiring().inputs[cell]), 0.05);
    }
    // A full cell ends and resumes the charge at moments that nobody has entered in the history.
    const double nearly_full_v = traits_of(world_.hardware().chemistry).full_v - 0.03;
    const bool may_have_switched = board.battery().voltages().highest_v > nearly_full_v &&
                                   board.battery().current_a() >= 0 && sample.current_a > -0.3;
    // So do FETs that trip and try again, and the chip's mean takes a moment to follow.
    const bool fets_are_steady =
        !board.wiring().power_path ||
        (gates_.charge && gates_.discharge &&
         gates_moved_at_ + allowances_.reading_lag < history_.poll_began());
    if (!may_have_switched && fets_are_steady) {
        require_near("the current", sample.current_a, board.battery().current_a(), 0.3);
    }
    if (std::max(changed_at, history_.last(Event::suspend)) + allowances_.thermistor_lag >=
        history_.horizon()) {
        return;
    }
    const auto& thermistors = world_.hardware().setup.thermistors;
    for (std::size_t sensor = 0; sensor < thermistors.size(); ++sensor) {
        const double published_c = sample.temperatures_c.at(sensor);
        if (board.faults().thermistors_ohm.contains(
                sim::pin_on(thermistors[sensor].chip, thermistors[sensor].pin)) &&
            is_known(published_c)) {
            throw Violation("S7: a failed thermistor has a temperature");
        }
        require_near("a temperature", published_c, board.battery().temperature_c(), 1);
    }
}

void Checker::check_mask(const Sample& sample) const {
    if (gauge_) {
        gauge_->check_sample(sample, masks_in_poll_);
    } else if (history_.in_this_poll(Event::lie, Event::garbled_write, Event::stray_write,
                                     Event::chip_reset) == 0 &&
               std::ranges::count(masks_in_poll_, sample.bleeding) == 0) {
        throw Violation(fmt::format("S7: the published mask ({}) is not the chip's ({})",
                                    sample.bleeding.to_string(), chip_.mask.to_string()));
    }
}

}  // namespace cellkeeper::faults
