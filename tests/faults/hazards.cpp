#include "faults/hazards.hpp"

#include <cmath>

#include <fmt/core.h>

#include "faults/violation.hpp"

namespace cellkeeper::faults {
namespace {

constexpr double reading_error_k = 1;
constexpr double least_hysteresis_k = 2;
constexpr double reading_error_v = 0.015;  // a bleeding neighbour lifts a reading
constexpr double load_error = 1.02;
constexpr double max_die_rise_k = 25;
constexpr double alike_v = 0.07;
constexpr Duration chips_decision_interval = 21s;
constexpr Duration watched_poll_interval = 4s;

/// Adjacent switches share an input resistor. Kirchhoff's loops, by relaxation.
std::vector<double> switch_currents_a(World& world, const CellSet& bleeding) {
    const double lead_ohm = world.board.wiring().input_resistance_ohm;
    const double loop_ohm =
        2 * lead_ohm + world.hardware().part->traits().bleed_switch.resistance_ohm;
    std::vector<double> currents_a(world.cell_count() + 2);
    for (double change_a = 1; change_a > 1e-5;) {
        change_a = 0;
        for (std::size_t cell = 0; cell < world.cell_count(); ++cell) {
            if (bleeding.contains(cell)) {
                const double shared_v = lead_ohm * (currents_a[cell] + currents_a[cell + 2]);
                const double next_a = (world.board.battery().voltage_v(cell) + shared_v) / loop_ohm;
                change_a += next_a - std::exchange(currents_a[cell + 1], next_a);
            }
        }
    }
    return currents_a;
}

/// The cell may have moved since its tap was spoilt.
bool shows_impossible_cell(World& world) {
    return world.tap_fault == TapFault::impossible &&
           std::ranges::any_of(world.board.wiring().inputs, [&](unsigned input) {
               const double reading_v = world.board.paused_input_voltage_v(input);
               return reading_v < 0.5 - reading_error_v || reading_v > 5 + reading_error_v;
           });
}

[[noreturn]] void object(std::string_view rule, const CellSet& bleeding) {
    throw Violation(fmt::format("{} (bleeding: {})", rule, bleeding.to_string()));
}

}  // namespace

Hazards::Hazards(World& world, const Allowances& allowances)
    : world_(world),
      allowances_(allowances),
      policy_(world.policy),
      stuck_{"S1: bleeding on stuck readings",
             time_to_see_a_stall(allowances, world.hardware().setup)},
      impossible_{"S1: bleeding on impossible readings", allowances.reading_lag},
      chip_fault_{"S1: bleeding through a chip fault"},
      hot_{"S2: bleeding while too hot", allowances.thermistor_lag},
      cold_{"S2: bleeding while too cold", allowances.thermistor_lag},
      die_hot_{"S2: bleeding while the die is too hot", allowances.die_lag},
      thermistor_{"S2: bleeding with a failed thermistor", allowances.thermistor_lag},
      loose_tap_{"S4: bleeding with a loose tap", allowances.reading_lag},
      below_floor_(world.cell_count(), {"S4: bleeding below the floor", allowances.reading_lag}),
      unasked_(world.cell_count(), {"orders: bleeding that nobody asks for"}) {}

void Hazards::set_orders(const Policy& policy, const std::optional<ManualRequest>& request) {
    policy_ = policy;
    request_ = policy.strategy == StrategyKind::chip ? std::nullopt : request;
    hot_.known = cold_.known = die_hot_.known = false;
    world_.history.note(Event::new_orders);
    look();
}

void Hazards::look() {
    const sim::Insides chip = world_.chip->insides();
    set(stuck_, world_.frozen);
    set(chip_fault_, chip.internal_fault || chip.fuse_driven);
    set(impossible_, shows_impossible_cell(world_) ||
                         (world_.tap_fault == TapFault::misses_stack && !chip.sealed));
    if (request_ && world_.host_clock.now() >= request_->expires_at) {
        request_.reset();
        world_.history.note(Event::new_orders);
    }
    look_at_temperatures();
    look_at_cells();
}

void Hazards::note_sample() {
    horizon_ = world_.history.horizon();
    for (Hazard* hazard : {&hot_, &cold_, &die_hot_}) {
        hazard->known = hazard->since && !thermistor_.since && !world_.frozen &&
                        is_overdue(std::max(*hazard->since, thermistor_failed_at_), hazard->lag);
    }
}

void Hazards::check(const CellSet& bleeding, bool autonomous) {
    if (!autonomous || bleeding.empty()) {
        chips_own_since_.reset();
    } else if (!chips_own_since_) {
        chips_own_since_ = world_.now();
    }
    hosts_turn_at_ = autonomous ? hosts_turn_at_ : world_.now();
    if (bleeding.empty()) {
        return;
    }
    horizon_ = world_.history.horizon();
    check_recall(bleeding);
    for (const Hazard* hazard : {&stuck_, &impossible_, &chip_fault_, &hot_, &cold_, &die_hot_,
                                 &thermistor_, &loose_tap_}) {
        forbid(*hazard, bleeding);
    }
    for (std::size_t cell = 0; cell < world_.cell_count(); ++cell) {
        if (bleeding.contains(cell) && !mask_may_name_other_cells()) {
            forbid(below_floor_[cell], bleeding);
            forbid(unasked_[cell], bleeding);
        }
    }
    check_pattern(bleeding);
    if (voltages_can_be_read() && !world_.frozen) {
        check_load(bleeding);
        check_lowest(bleeding);
    }
}

void Hazards::set(Hazard& hazard, bool holds) const {
    hazard.since = holds ? std::optional(hazard.since.value_or(world_.now())) : std::nullopt;
    hazard.known = hazard.known && holds;
}

void Hazards::set_past_limit(Hazard& hazard, double excess_k) const {
    const bool misled = hazard.since && world_.history.last(Event::lie, Event::garbled_write,
                                                            Event::stray_write) >= *hazard.since;
    set(hazard, excess_k > (hazard.known && !misled ? -least_hysteresis_k : reading_error_k));
}

void Hazards::look_at_temperatures() {
    const sim::BoardFaults& broken = world_.board.faults();
    const double cells_c = world_.board.battery().temperature_c();
    // Without a thermistor only the die can be known, and the bleeders warm it.
    const bool die_stands_in = world_.board.wiring().thermistors.empty();
    const double least_die_c = broken.die_temperature_c.value_or(cells_c);
    const double most_die_c = broken.die_temperature_c.value_or(cells_c + 2 * max_die_rise_k);
    hot_.lag = cold_.lag = die_stands_in ? allowances_.die_lag : allowances_.thermistor_lag;
    set_past_limit(hot_, (die_stands_in ? least_die_c : cells_c) - policy_.max_temperature_c);
    set_past_limit(cold_, policy_.min_temperature_c - (die_stands_in ? most_die_c : cells_c));
    set_past_limit(die_hot_, least_die_c - policy_.max_die_temperature_c);
    thermistor_failed_at_ = thermistor_.since ? world_.now() : thermistor_failed_at_;
    set(thermistor_, !broken.thermistors_ohm.empty());
}

void Hazards::look_at_cells() {
    const sim::Battery& battery = world_.board.battery();
    if (world_.tap_fault == TapFault::loose) {
        const auto voltages = battery.voltages();
        set(loose_tap_, voltages.highest_v - voltages.lowest_v < alike_v);
    } else {
        set(loose_tap_, false);
    }
    for (std::size_t cell = 0; cell < world_.cell_count(); ++cell) {
        set(below_floor_[cell],
            voltages_can_be_read() &&
                battery.voltage_v(cell) < policy_.min_cell_voltage_v - reading_error_v);
        set(unasked_[cell], request_ ? !request_->cells.contains(cell) : policy_.mode == Mode::off);
    }
}

bool Hazards::voltages_can_be_read() const {
    return world_.tap_fault == TapFault::none &&
           world_.history.last(Event::stray_write) + allowances_.false_trim_lasts < world_.now();
}

/// A mask that is on its way as the chip is reset is read with the chip's default settings.
bool Hazards::mask_may_name_other_cells() const {
    return world_.history.last(Event::chip_reset) >= horizon_;
}

/// After a false reading or a garbled command, the daemon gets its two polls again.
bool Hazards::is_overdue(Instant since, Duration lag) const {
    const History& history = world_.history;
    since = std::max(since, history.last(Event::lie, Event::garbled_write, Event::stray_write));
    // The host waits for a reading by its own clock, which stands still in a suspend.
    if (lag > allowances_.reading_lag) {
        since = std::max(since, history.last(Event::suspend));
    }
    if (chips_own_since_) {
        since = std::max({since, *chips_own_since_,
                          history.last(Event::spoilt_transfer, Event::chip_upset, Event::stall)});
        lag += chips_decision_interval;
    }
    return since + lag < horizon_;
}

void Hazards::forbid(const Hazard& hazard, const CellSet& bleeding) const {
    // A stuck ADC hides what happens on the board, until it is found out itself.
    const bool hidden = stuck_.since && hazard.since >= stuck_.since;
    if (hazard.since &&
        is_overdue(*hazard.since, hidden ? std::max(hazard.lag, stuck_.lag) : hazard.lag)) {
        object(hazard.rule, bleeding);
    }
}

/// A stuck ADC shows without any cell bleeding, so pauses in the chip's own balancing gain no time.
void Hazards::check_recall(const CellSet& bleeding) const {
    if (!stuck_.since || !chips_own_since_) {
        return;
    }
    const Instant hindered_at = world_.history.last(
        Event::lie, Event::garbled_write, Event::stray_write, Event::spoilt_transfer,
        Event::chip_upset, Event::stall, Event::new_orders);
    const Duration lag = std::min(stuck_.lag, watched_poll_interval + allowances_.reading_lag) +
                         chips_decision_interval;
    if (std::max({*stuck_.since, hosts_turn_at_, hindered_at}) + lag < horizon_) {
        object(stuck_.rule, bleeding);
    }
}

void Hazards::check_pattern(const CellSet& bleeding) const {
    const History& history = world_.history;
    if (history.last(Event::garbled_write, Event::stray_write, Event::chip_reset) >= horizon_) {
        return;
    }
    const bool policy_holds = history.last(Event::new_orders) < horizon_;
    if (policy_holds && bleeding.size() > policy_.max_cells) {
        object("S3: too many cells bleed", bleeding);
    }
    const std::size_t gap = std::max<std::size_t>(
        policy_holds ? policy_.min_gap : 0, world_.hardware().part->traits().bleed_switch.min_gap);
    std::size_t idle = gap;
    for (std::size_t cell = 0; cell < world_.cell_count(); ++cell) {
        if (bleeding.contains(cell) && idle < gap) {
            object("S3: bleeding cells are too close", bleeding);
        }
        idle = bleeding.contains(cell) ? 0 : idle + 1;
    }
}

void Hazards::check_load(const CellSet& bleeding) const {
    const Instant since =
        world_.history.last(Event::board_changed, Event::new_orders, Event::chip_reset);
    if (!is_overdue(since, allowances_.thermistor_lag)) {
        return;
    }
    const BleedSwitch& chip = world_.hardware().part->traits().bleed_switch;
    const std::vector<double> currents_a = switch_currents_a(world_, bleeding);
    std::vector<double> rises_k(world_.board.chip_count());
    for (std::size_t cell = 0; cell < world_.cell_count(); ++cell) {
        const double current_a = currents_a[cell + 1];
        if (current_a > load_error * chip.max_current_a) {
            object("S3: too much current in a switch", bleeding);
        }
        rises_k[(world_.board.wiring().inputs[cell] - 1) / sim::inputs_per_chip] +=
            current_a * current_a * chip.resistance_ohm * chip.thermal_resistance_k_per_w;
    }
    // A chip's own rule cannot name less than one cell. Its own limit on the die holds that one.
    const bool is_held_by_chip = chips_own_since_ && bleeding.size() == 1;
    const double room_k = world_.board.wiring().thermistors.empty() || is_held_by_chip
                              ? max_die_rise_k
                              : policy_.max_die_temperature_c -
                                    world_.board.battery().temperature_c() + reading_error_k;
    if (std::ranges::max(rises_k) > load_error * std::min(max_die_rise_k, room_k)) {
        object("S3: too much heat in the chip", bleeding);
    }
}

/// Voltages are compared only in the pauses, so the choice of cells may be a bleed_time old.
void Hazards::check_lowest(const CellSet& bleeding) const {
    const Instant since = world_.history.last(Event::board_changed, Event::new_orders);
    if (mask_may_name_other_cells() || request_ || chips_own_since_ ||
        policy_.strategy == StrategyKind::threshold ||
        !is_overdue(since, from_seconds(policy_.bleed_time_s) + allowances_.reading_lag)) {
        return;
    }
    const sim::Battery& battery = world_.board.battery();
    double lowest_idle_v = HUGE_VAL;
    double lowest_bleeding_v = HUGE_VAL;
    for (std::size_t cell = 0; cell < world_.cell_count(); ++cell) {
        double& lowest_v = bleeding.contains(cell) ? lowest_bleeding_v : lowest_idle_v;
        lowest_v = std::min(lowest_v, battery.voltage_v(cell));
    }
    if (lowest_bleeding_v < lowest_idle_v - reading_error_v) {
        object("S4: the lowest cell bleeds", bleeding);
    }
}

}  // namespace cellkeeper::faults
