#include "faults/catalogue.hpp"

#include <array>
#include <limits>

#include <fmt/core.h>

#include "faults/allowances.hpp"

namespace cellkeeper::faults {
namespace {

using Repair = Fault::Repair;

template <Noise noise>
Repair add_noise(World& world, Dice& dice) {
    world.noise[noise] = dice.one_of({0.003, 0.02, 0.02, 0.1, 0.3, 1.0});
    return [&] { world.noise.erase(noise); };
}

Repair reset_chip(World& world, Dice& /*dice*/) {
    world.reset_chip();
    return {};
}

template <sim::Upset upset>
Repair upset_chip(World& world, Dice& /*dice*/) {
    world.chip->suffer(upset);
    world.history.note(Event::chip_upset);
    return [&] {
        // It is up to the daemon to wake a chain.
        const sim::Insides chip = world.chip->insides();
        if (chip.sealed || chip.fuse_driven || (chip.shut_down && world.kind() != Kind::chain) ||
            (chip.internal_fault &&
             allowances_for(*world.hardware().part).fault_lasts_until_reset)) {
            world.reset_chip();
        }
    };
}

Repair reset_one_chip(World& world, Dice& dice) {
    const std::size_t chip = dice.below(world.board.chip_count());
    world.log(fmt::format("  chip {}", chip + 1));
    world.chain().reset_chip(chip);
    world.history.note(Event::chip_reset);
    return {};
}

Repair cut_cable(World& world, Dice& dice) {
    if (world.board.chip_count() == 1 || world.cut) {
        return {};
    }
    world.cut = {.below_chip = 1 + dice.below(world.board.chip_count() - 1), .since = world.now()};
    world.log(fmt::format("  below chip {}", world.cut->below_chip + 1));
    world.chain().cut_below(world.cut->below_chip);
    return [&] {
        world.cut.reset();
        world.chain().cut_below(std::nullopt);
    };
}

Repair unseal_gauge(World& world, Dice& /*dice*/) {
    world.gauge().set_security(sim::gauge::Security::unsealed);
    world.history.note(Event::chip_upset);
    return {};
}

Repair freeze_adc(World& world, Dice& /*dice*/) {
    const auto set = [&world](bool frozen) {
        world.change_board();
        world.chip->freeze_measurements(world.frozen = frozen);
    };
    set(true);
    return [&world, set] {
        set(false);
        world.history.note(
            Event::lie);  // a short stall leaves no sign on the readings that it aged
    };
}

template <bool open>
Repair break_thermistor(World& world, Dice& dice) {
    const auto& fitted = world.hardware().setup.thermistors;
    if (fitted.empty()) {
        return {};
    }
    const Thermistor& ntc = fitted[dice.below(fitted.size())];
    const std::string pin = sim::pin_on(ntc.chip, ntc.pin);
    world.change_board().faults().thermistors_ohm[pin] =
        open ? std::numeric_limits<double>::infinity() : 0;
    return [&world, pin] { world.change_board().faults().thermistors_ohm.erase(pin); };
}

/// Well past a limit, then often to just inside it, where only hysteresis holds the bleeders off.
template <bool hot>
Repair change_weather(World& world, Dice& dice) {
    const auto set = [&world](double temperature_c) {
        world.log(fmt::format("  to {:.1f} C", temperature_c));
        world.change_board().battery().set_temperature(temperature_c);
    };
    const double limit_c = hot ? world.policy.max_temperature_c : world.policy.min_temperature_c;
    const double outwards = hot ? 1 : -1;
    set(limit_c + outwards * dice.between(-6, 20));
    return [set, next_c = dice.chance(0.5) ? limit_c - outwards : 25] { set(next_c); };
}

Repair heat_die(World& world, Dice& dice) {
    world.change_board().faults().die_temperature_c =
        dice.chance(0.2) ? 160 : world.policy.max_die_temperature_c + dice.between(2, 20);
    return [&] { world.change_board().faults().die_temperature_c.reset(); };
}

template <TapFault fault>
Repair disturb_taps(World& world, Dice& dice) {
    if (fault == TapFault::misses_stack && !allowances_for(*world.hardware().part).measures_stack) {
        return {};
    }
    const auto clear = [&world]() -> auto& {
        if (std::exchange(world.tap_fault, TapFault::none) == TapFault::spike) {
            world.history.note(Event::lie);
        }
        return world.change_board().faults().cell_errors_v = {};
    };
    auto& errors_v = clear();
    world.tap_fault = fault;
    const std::size_t cell = dice.below(world.cell_count() - 1);
    const double sign = dice.one_of({-1, 1});
    if (fault == TapFault::spike) {
        errors_v[cell] = sign * 0.256;
    } else if (fault == TapFault::loose) {
        errors_v[cell] = sign * dice.between(0.35, 1.2);
        errors_v[cell + 1] = -errors_v[cell];
    } else if (fault == TapFault::impossible) {
        errors_v[cell] = (sign > 0 ? 5.8 : 0.1) - world.board.battery().voltage_v(cell);
    } else {
        for (std::size_t each = 0; each < world.cell_count(); ++each) {
            errors_v[each] = 0.2 * world.board.battery().voltage_v(each);
        }
    }
    return [clear] { clear(); };
}

template <bool high>
Repair move_cell(World& world, Dice& dice) {
    const std::size_t cell = dice.below(world.cell_count());
    const double voltage_v = high ? traits_of(world.hardware().chemistry).full_v + 0.3
                                  : world.policy.min_cell_voltage_v - dice.between(-0.05, 0.2);
    world.log(fmt::format("  cell {} to {:.3f} V", cell + 1, voltage_v));
    world.change_board().battery().set_rest_voltage(cell, voltage_v);
    return {};
}

Repair draw_current(World& world, Dice& dice) {
    const double rate_per_h = dice.one_of({-0.15, -0.03, 0.03, 0.15});
    world.change_board().battery().set_current(rate_per_h * world.hardware().capacity_ah);
    return [&] { world.change_board().battery().set_current(0); };
}

/// The host stands still while the pack does not. Across a suspend its clock stands still too.
template <bool clock_runs>
Repair stall_host(World& world, Dice& dice) {
    const Duration length = dice.up_to(dice.one_of<Duration>({3s, 9s, 9s, 10min}));
    world.log(fmt::format("  for {:.1f} s", to_seconds(length)));
    world.clock.sleep_for(length);
    world.host_clock.gain(clock_runs ? 0s : -length);
    world.history.note(Event::stall);
    if (!clock_runs) {
        world.history.note(Event::suspend);
    }
    return {};
}

Repair jump_clock(World& world, Dice& dice) {
    world.host_clock.gain(dice.up_to(dice.one_of<Duration>({5s, 1h, 24h * 365})));
    world.history.note(Event::stall);
    world.history.note(Event::lie);
    return {};
}

Repair kill_daemon(World& world, Dice& dice) {
    if (!world.daemon_runs) {
        return {};
    }
    throw Killed{dice.one_of({10ms, 10ms, 10'000ms})};
}

Repair cut_power(World& world, Dice& /*dice*/) {
    if (!world.daemon_runs) {
        return {};
    }
    throw Killed{.by_power_cut = true};
}

/// An edit that is not reloaded lies in wait for the next start, and for the safe stop.
template <FileEdit edit>
Repair edit_file(World& world, Dice& dice) {
    world.file = edit;
    world.asked_to_reload |= dice.chance(0.75);
    return [&] {
        world.file = FileEdit::none;
        world.asked_to_reload = true;
    };
}

/// As an owner does who takes a board away.
Repair unplug_and_remove(World& world, Dice& dice) {
    const Noise silence = world.kind() == Kind::chain ? Noise::port_error : Noise::nack;
    world.noise[silence] = 1;
    edit_file<FileEdit::pack_removed>(world, dice);
    return [&world, silence] { world.noise.erase(silence); };
}

Repair slow_card(World& world, Dice& dice) {
    world.write_time = dice.one_of<Duration>({200ms, 6s, 6s, 24h});
    return [&] {
        world.write_time = {};
        world.history.note(Event::card_trouble);
    };
}

Repair fail_card(World& world, Dice& dice) {
    world.failing_writes = dice.one_of({0.3, 1.0});
    return [&] {
        world.failing_writes = 0;
        world.history.note(Event::card_trouble);
    };
}

Repair stop_daemon(World& world, Dice& /*dice*/) {
    world.asked_to_exit = true;
    return {};
}

Repair change_policy(World& world, Dice& dice) {
    world.policy = draw_policy(world.scenario, dice);
    world.has_orders = true;
    return {};
}

Repair request_cells(World& world, Dice& dice) {
    ManualRequest request{.expires_at = world.host_clock.now() + dice.up_to(10min)};
    const double share = dice.one_of({0.3, 1.0});
    for (std::size_t cell = 0; cell < world.cell_count(); ++cell) {
        if (dice.chance(share)) {
            request.cells.insert(cell);
        }
    }
    world.request = request;
    world.has_orders = true;
    return {};
}

// Some are listed twice, to be drawn more often.
constexpr auto on_i2c = std::to_array<Fault>({
    {"NACKs", add_noise<Noise::nack>},
    {"time-outs", add_noise<Noise::time_out>},
    {"chip sealed", upset_chip<sim::Upset::seal>},
});

constexpr auto of_monitors = std::to_array<Fault>({
    {"torn words", add_noise<Noise::torn_word>},
});

constexpr auto of_gauges = std::to_array<Fault>({
    {"gauge unsealed", unseal_gauge},
    {"gauge unsealed", unseal_gauge},
    {"current", draw_current},
});

constexpr auto of_chains = std::to_array<Fault>({
    {"port errors", add_noise<Noise::port_error>},
    {"lost pings", add_noise<Noise::lost_ping>},
    {"frames cut short", add_noise<Noise::short_frame>},
    {"lost writes", add_noise<Noise::lost_write>},
    {"lost reply bytes", add_noise<Noise::lost_bytes>},
    {"late replies", add_noise<Noise::late_reply>},
    {"stray bytes", add_noise<Noise::stray_bytes>},
    {"cable cut", cut_cable},
    {"cable cut", cut_cable},
    {"one chip reset", reset_one_chip},
    {"one chip reset", reset_one_chip},
});

constexpr auto where_the_host_bleeds = std::to_array<Fault>({
    {"fuse driven", upset_chip<sim::Upset::fuse_driven>},
    {"chip in deep sleep", upset_chip<sim::Upset::deep_sleep>},
    {"policy change", change_policy},
    {"policy change", change_policy},
    {"manual request", request_cells},
    {"manual request", request_cells},
});

constexpr auto everywhere = std::to_array<Fault>({
    {"flips in replies", add_noise<Noise::flip_in_reply>},
    {"flips in requests", add_noise<Noise::flip_in_request>},
    {"lost writes", add_noise<Noise::lost_write>},
    {"chip reset", reset_chip},
    {"chip reset", reset_chip},
    {"chip reset", reset_chip},
    {"chip asleep", upset_chip<sim::Upset::sleep>},
    {"chip fault", upset_chip<sim::Upset::internal_fault>},
    {"stuck readings", freeze_adc},
    {"open thermistor", break_thermistor<true>},
    {"shorted thermistor", break_thermistor<false>},
    {"heat", change_weather<true>},
    {"cold", change_weather<false>},
    {"hot die", heat_die},
    {"one cell misread", disturb_taps<TapFault::spike>},
    {"loose tap", disturb_taps<TapFault::loose>},
    {"impossible reading", disturb_taps<TapFault::impossible>},
    {"cells miss the stack", disturb_taps<TapFault::misses_stack>},
    {"cell drained", move_cell<false>},
    {"cell overcharged", move_cell<true>},
    {"current", draw_current},
    {"host stalled", stall_host<true>},
    {"host suspended", stall_host<false>},
    {"clock jump", jump_clock},
    {"daemon killed", kill_daemon},
    {"daemon killed", kill_daemon},
    {"daemon stopped", stop_daemon},
    {"power cut", cut_power},
    {"pack removed", edit_file<FileEdit::pack_removed>},
    {"pack unplugged and removed", unplug_and_remove},
    {"hardware edited", edit_file<FileEdit::hardware_changed>},
    {"file broken", edit_file<FileEdit::broken>},
    {"slow card", slow_card},
    {"failing card", fail_card},
});

std::vector<Fault> joined(std::initializer_list<std::span<const Fault>> lists) {
    std::vector<Fault> faults;
    for (const auto list : lists) {
        faults.insert(faults.end(), list.begin(), list.end());
    }
    return faults;
}

}  // namespace

std::span<const Fault> catalogue(Kind kind) {
    static const std::map<Kind, std::vector<Fault>> faults{
        {Kind::monitor, joined({everywhere, where_the_host_bleeds, on_i2c, of_monitors})},
        {Kind::chain, joined({everywhere, where_the_host_bleeds, of_chains})},
        {Kind::gauge, joined({everywhere, on_i2c, of_gauges})},
    };
    return faults.at(kind);
}

}  // namespace cellkeeper::faults
