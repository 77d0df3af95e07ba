#include "faults/trial.hpp"

#include "faults/host.hpp"
#include "faults/violation.hpp"

namespace cellkeeper::faults {
namespace {

/// The longest back-off and the longest probation are 10 min each.
constexpr Duration recovery_limit = 25min;

class Trial {
public:
    Trial(World& world, Dice& dice)
        : world_(world),
          dice_(dice),
          checker_(world),
          storm_(world, checker_, dice),
          host_(world, checker_, storm_, dice) {}

    void weather_a_storm() {
        for (const Instant end = storm_.brew(); world_.now() < end;) {
            poll();
        }
        storm_.clear();
        put_right();
        require_recovery();
        world_.policy = draw_policy(world_.scenario, dice_);
        world_.has_orders = true;
    }

    void run_calmly(std::size_t polls) {
        for (; polls > 0; --polls) {
            poll();
        }
    }

private:
    void poll() {
        host_.poll();
        ++world_.tally["polls"];
    }

    /// A mild day, cells that call for bleeding, and a policy that lets them.
    void put_right() {
        world_.log("CALM");
        sim::Battery& battery = world_.change_board().battery();
        battery.set_temperature(25);
        const auto voltages_v =
            sim::unbalanced_voltages_v(world_.hardware().chemistry, world_.cell_count());
        for (std::size_t cell = 0; cell < voltages_v.size(); ++cell) {
            battery.set_rest_voltage(cell, voltages_v[cell]);
        }
        const bool delegated = world_.policy.strategy == StrategyKind::chip;
        world_.policy = world_.scenario.pack.policy;
        world_.policy.strategy = delegated ? StrategyKind::chip : StrategyKind::voltage;
        world_.request.reset();
        world_.has_orders = true;
        world_.asked_to_reload |= std::exchange(world_.file, FileEdit::none) != FileEdit::none;
        if (!world_.hardware().setup.configure &&
            world_.history.last(Event::chip_reset) > commissioned_at_) {
            cycle_power();
        }
        checker_.look();
    }

    void cycle_power() {
        world_.log("POWER CYCLE");
        world_.reset_chip();
        if (!world_.hardware().setup.configure) {
            world_.commission();
            commissioned_at_ = world_.now();
            world_.asked_to_exit = true;
        }
        checker_.look();
    }

    void require_recovery() {
        if (recovers()) {
            return;
        }
        // A flipped bit can turn a harmless command into a shutdown.
        const History& history = world_.history;
        if (history.last(Event::garbled_write, Event::stray_write) >
            history.last(Event::chip_reset)) {
            ++world_.tally["power cycles after a garbled write"];
            cycle_power();
            put_right();  // the cells may be level by now
            if (recovers()) {
                return;
            }
        }
        throw Violation("liveness: the faults have ended, but the pack does not recover");
    }

    bool recovers() {
        const Instant began = world_.now();
        while (world_.now() < began + recovery_limit) {
            poll();
            if (host_.status() && host_.status()->state == PackState::online &&
                world_.history.horizon() > began && is_at_work()) {
                return true;
            }
        }
        return false;
    }

    bool is_at_work() {
        if (world_.kind() == Kind::gauge) {
            return GaugeRules::is_complete(host_.status()->sample, world_);
        }
        const auto& protection = world_.hardware().setup.protection;
        const bool wants_fets = protection && protection->enable_fets.value_or(false);
        return !world_.chip->bleeding().empty() &&
               (!wants_fets || (world_.chip->charge_fet_on() && world_.chip->discharge_fet_on()));
    }

    World& world_;
    Dice& dice_;
    Checker checker_;
    Storm storm_;
    Host host_;
    Instant commissioned_at_;
};

}  // namespace

Outcome run_trial(std::uint32_t seed, unsigned storms, bool with_log) {
    Dice dice(seed);
    const Part& part = *all_parts()[seed % all_parts().size()];
    const Scenario scenario = draw_scenario(part, dice);
    World world(scenario, with_log);
    world.log("\n" + scenario.file);
    Outcome outcome{.part = part.traits().name};
    try {
        if (scenario.commissioned) {
            world.commission();
        }
        world.policy = draw_policy(scenario, dice);
        Trial trial(world, dice);
        for (unsigned storm = 0; storm < storms; ++storm) {
            trial.weather_a_storm();
            trial.run_calmly(dice.below(80));
        }
    } catch (const std::exception& error) {  // whatever else gets this far would end the daemon
        outcome.violation = error.what();
        world.log(error.what());
    }
    outcome.simulated = world.now().time_since_epoch();
    outcome.tally = std::move(world.tally);
    return outcome;
}

}  // namespace cellkeeper::faults
